#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace arenite::postproc {

/// UTF-8 with "\n" line ends and no byte-order mark, from UTF-8, UTF-16 or Latin-1 (Windows-1252)
/// with any line ends. Throws std::invalid_argument for bytes that are not text.
std::string decode_text(std::string_view bytes);

/// Throws std::invalid_argument, naming the file, unless it is a regular file that can be read.
void require_readable(const std::filesystem::path& file);

/// A user's text file, decoded. Throws std::invalid_argument naming the file and the cause.
std::string read_text(const std::filesystem::path& file);

}  // namespace arenite::postproc
