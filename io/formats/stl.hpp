#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "dem/specimen/algebra.hpp"

namespace arenite::io {

/// The facets of an ASCII or binary STL file, in its own order and unit: at least one, all finite,
/// though some may have no area. The stored normals are passed over. Throws std::invalid_argument
/// with the file, place and cause.
std::vector<std::array<dem::Vector<3>, 3>> read_stl(const std::filesystem::path& file);

/// The same from a file's bytes. `file` names them in errors.
std::vector<std::array<dem::Vector<3>, 3>> parse_stl(std::string_view bytes,
                                                     const std::string& file);

}  // namespace arenite::io
