#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "io/files/limits.hpp"

namespace arenite::io {

/// UTF-8 with "\n" line ends and no byte-order mark, from UTF-8, UTF-16 or Latin-1 (Windows-1252)
/// with any line ends. Throws std::invalid_argument for bytes that are not text.
std::string decode_text(std::string_view bytes);

/// The same, with the file's name in errors.
std::string decode_file(std::string_view bytes, const std::string& file);

/// Throws std::invalid_argument, naming the file, unless it is a regular file that can be read.
void require_readable(const std::filesystem::path& file);

/// A user's file as it is, or unpacked if its content is gzip's. Throws std::invalid_argument
/// naming the file and the cause, and before allocating if it is over the limit or too large for
/// the memory.
std::string read_bytes(const std::filesystem::path& file, const FileLimit& limit);

/// The same, decoded.
std::string read_text(const std::filesystem::path& file, const FileLimit& limit = bulk_file_limit);

}  // namespace arenite::io
