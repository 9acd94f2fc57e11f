#pragma once

// Bytes that zlib packed. Faults throw std::invalid_argument, naming the file.

#include <string>
#include <string_view>

#include "io/files/limits.hpp"

namespace arenite::io {

bool is_gzipped(std::string_view bytes);

/// All members of a gzip file, or one zlib stream. It stops as soon as the result outgrows the
/// limit or the memory.
std::string inflated(std::string_view bytes, const std::string& file, const FileLimit& limit);

}  // namespace arenite::io
