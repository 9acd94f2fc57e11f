#pragma once

#include <string_view>

#include "io/formats/point_arrays.hpp"

namespace arenite::io {

/// The grains that a parameter file of Lethe inserts by the method `list`, from its decoded text.
/// Throws std::invalid_argument with "file:line: cause".
PointArrays parse_lethe_list(std::string_view text, const std::string& file);

}  // namespace arenite::io
