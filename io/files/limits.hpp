#pragma once

// How much a user's file may hold. docs/limits.md states these.

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace arenite::io {

struct FileLimit {
  const char* content;
  std::uintmax_t bytes;
};

inline constexpr FileLimit case_file_limit{"a case", std::uintmax_t{4} << 20};
inline constexpr FileLimit table_file_limit{"a table of measurements", std::uintmax_t{1} << 30};
inline constexpr FileLimit bulk_file_limit{"a packing or a mesh", std::uintmax_t{256} << 30};

inline constexpr std::size_t longest_line_bytes = std::size_t{1} << 20;

/// Tells the readers how many bytes the process may use. Until then they assume no bound.
void set_memory_for_reading(double bytes);

/// Throws std::invalid_argument, naming the file, if reading it takes more than that.
void require_memory_for(std::string_view file, double bytes);

}  // namespace arenite::io
