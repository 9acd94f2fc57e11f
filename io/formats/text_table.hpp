#pragma once

// The one reader of users' tables. docs/tables.md lists the forms that it takes.

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace arenite::io {

/// Errors call the choice of it the key `decimal`.
enum class DecimalMark : std::uint8_t { detect, point, comma };

struct Heading {
  std::string name;  ///< empty in a table without a header
  std::string unit;  ///< as written; "-" is a pure number, and empty means that none is given
};

/// Faults throw std::invalid_argument with "file:line: cause".
class TextTable {
 public:
  /// The text is decoded already, and `file` names it in errors.
  TextTable(std::string_view text, std::string file, DecimalMark mark = DecimalMark::detect);
  static TextTable read(const std::filesystem::path& file, DecimalMark mark = DecimalMark::detect);

  [[nodiscard]] const std::vector<Heading>& headings() const { return headings_; }
  /// With the words above it, where the names run over two or three lines. Those may as well be
  /// the end of a preamble.
  [[nodiscard]] Heading whole_heading(std::size_t column) const;
  /// True without names, and where they may be a title that happens to have a word for each column.
  [[nodiscard]] bool may_lack_header() const { return may_lack_header_; }
  /// That of the names, or else of the first row.
  [[nodiscard]] std::size_t header_line() const { return header_line_; }
  /// The columns with any of these names, whatever their letter case, blanks and punctuation. A
  /// name that is a whole number and heads no column is a place, counted from 1.
  [[nodiscard]] std::vector<std::size_t> find(const std::vector<std::string>& names) const;
  /// In the column's own unit. An empty cell, or one such as NA, gives NaN.
  [[nodiscard]] std::vector<double> numbers(std::size_t column) const;
  [[nodiscard]] double number(std::size_t row, std::size_t column) const;
  /// The same for a part of one of that column's cells.
  [[nodiscard]] double number_in(std::string_view text, std::size_t row, std::size_t column) const;
  [[nodiscard]] std::string_view cell(std::size_t row, std::size_t column) const;
  [[nodiscard]] std::size_t rows() const { return rows_.size(); }
  /// Where the file has that row.
  [[nodiscard]] std::size_t line(std::size_t row) const { return rows_[row].line; }
  [[nodiscard]] bool is_parted_by_blanks() const { return separator_ == ' ' || separator_ == '\t'; }
  /// For messages: a column's name in quotes, or else its place.
  [[nodiscard]] std::string describe(std::size_t column) const;
  [[nodiscard]] std::string describe_columns() const;
  [[noreturn]] void fail(std::size_t line, std::string_view cause) const;

  struct Row {
    std::size_t line = 0;
    std::string text;
    std::vector<std::string> cells = {};
    std::size_t numbers = 0;  ///< cells that are numbers; none in a comment
  };

  /// The lines above the numbers, without the names.
  [[nodiscard]] const std::vector<Row>& preamble() const { return preamble_; }
  /// The lines of the comments that hold nothing but numbers.
  [[nodiscard]] const std::vector<std::size_t>& commented_rows() const { return commented_rows_; }
  [[nodiscard]] const std::string& file() const { return file_; }

 private:
  void see_skipped(const Row& row);
  void choose_separator(const std::vector<Row>& rows);
  [[nodiscard]] bool commas_are_decimal(const std::vector<Row>& rows) const;
  void take_header(std::vector<Row> above);
  void check_widths();
  void detect_mark();

  std::string file_;
  DecimalMark mark_;  ///< stays `detect` where the table does not settle it
  char separator_ = '\n';
  std::vector<Heading> headings_;
  std::vector<Row> rows_;
  std::vector<Row> preamble_;
  std::vector<std::string> upper_names_;
  std::vector<std::size_t> commented_rows_;
  std::size_t header_line_ = 0;
  bool may_lack_header_ = false;
};

}  // namespace arenite::io
