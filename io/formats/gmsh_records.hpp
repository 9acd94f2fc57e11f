#pragma once

#include <optional>

#include "io/formats/lines.hpp"

namespace arenite::io {

/// Whether these bytes start as a binary .msh file does.
bool is_binary_gmsh(std::string_view bytes);

/// Walks the sections of a .msh file. Their data are lines of text, or else packed values.
/// Every call throws std::invalid_argument with the file, place and cause.
class GmshRecords {
 public:
  /// The bytes, which are decoded unless the file is binary, must outlive this.
  GmshRecords(std::string_view bytes, const std::string& file);

  [[nodiscard]] bool is_binary() const { return binary_; }

  /// The heading of the next section, in lower case; nothing at the end of the file.
  std::optional<std::string> next_section();
  void skip_section();
  void end_section();

  /// Moves to a line that is text in a binary file too.
  void next_line();
  /// Moves to a line of data, or on among the packed values.
  void next_record();
  /// In a binary file, reads the byte order, and takes the width of a count.
  void read_layout(std::int64_t count_bytes);

  /// Each takes the record's next value. `what` names it in errors.
  std::int64_t integer(std::string_view what);
  /// A count or a number that format 4.1 packs as a size_t.
  std::int64_t wide_integer(std::string_view what);
  double real(std::string_view what);
  void skip_reals(std::int64_t count);
  /// The rest of the line, or what it has between quotes.
  [[nodiscard]] std::string name() const;
  /// Whether the record has just so many values left, as far as can be told.
  [[nodiscard]] bool has_left(std::size_t count) const;

  [[noreturn]] void fail(std::string_view cause) const;

 private:
  [[nodiscard]] std::size_t line_end() const;
  void resume_text(std::size_t at);
  std::uint64_t unpack(std::size_t width);

  std::string_view bytes_;
  std::string file_;
  bool binary_;
  Lines lines_;
  std::size_t field_ = 0;
  std::optional<std::size_t> packed_at_;  ///< while among packed values
  bool big_endian_ = false;
  std::size_t count_bytes_ = 8;
};

}  // namespace arenite::io
