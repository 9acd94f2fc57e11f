#pragma once

// Writing that a crash cannot tear: a file is either the old one or the whole new one.

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

namespace arenite::io {

/// Has `write` fill a temporary file, flushes it and renames it to `file`, whose folder is made if
/// need be. On a failure `file` is untouched; a full disk throws std::runtime_error.
void replace_file(const std::filesystem::path& file,
                  const std::function<void(const std::filesystem::path& temporary)>& write);

void write_text(const std::filesystem::path& file, std::string_view text);

/// A name that is safe as a file's and as an HDF5 link's: all but letters, digits and "_-." become
/// %XX, as does a leading dot.
std::string escape_name(std::string_view name);
std::string unescape_name(std::string_view name);

}  // namespace arenite::io
