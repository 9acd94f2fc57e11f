#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace arenite::io {

/// Walks a decoded text line by line, splitting each at blanks and at its # comment.
class Lines {
 public:
  /// `file` names the text in errors. The text must outlive this.
  Lines(std::string_view text, std::string file) : rest_(text), file_(std::move(file)) {}

  /// Moves to the next line that has fields; false at the end.
  bool next();
  /// The same, but quickly past all lines that start with a digit.
  bool next_without_digit();

  [[nodiscard]] const std::vector<std::string_view>& fields() const { return fields_; }
  /// The fields from one on, in lower case with single blanks between.
  [[nodiscard]] std::string words(std::size_t first = 0) const;
  [[nodiscard]] std::string_view comment() const { return comment_; }
  [[nodiscard]] std::size_t line() const { return line_; }
  /// Whether the text stops within this line, as a cut-off file does.
  [[nodiscard]] bool lacks_line_break() const { return unbroken_; }
  /// Whether it even stops right after the last field, which may then be only a part.
  [[nodiscard]] bool ends_abruptly() const { return abrupt_; }

  [[nodiscard]] bool is_number(std::size_t field) const;
  /// A finite number. `what` names it in the error.
  [[nodiscard]] double number(std::size_t field, std::string_view what) const;
  [[nodiscard]] std::int64_t integer(std::size_t field, std::string_view what) const;

  /// "file:line".
  [[nodiscard]] std::string place() const;
  /// Throws std::invalid_argument with "file:line: cause".
  [[noreturn]] void fail(std::string_view cause) const;

 private:
  void split(std::string_view line);

  std::string_view rest_;
  std::string file_;
  std::vector<std::string_view> fields_;
  std::string_view comment_;
  std::size_t line_ = 0;
  bool unbroken_ = false;
  bool abrupt_ = false;
};

/// A file without a last line break may be whole, or cut inside its last number.
class CutWatch {
 public:
  /// Call it on each row. It refuses a last value that is shorter than all of many above it, and
  /// else warns of one that differs from the one above.
  void see(const Lines& row, std::vector<std::string>& warnings);

 private:
  std::string_view last_;
  std::size_t shortest_ = std::string_view::npos;
  std::size_t rows_ = 0;
};

/// Empty unless the whole text is a number, which need not be finite.
std::optional<double> parse_real(std::string_view text);

/// Of the ASCII letters.
std::string lower_case(std::string_view text);

/// Replaces each first text of a pair by the second.
std::string respelled(
    std::string_view text,
    std::initializer_list<std::pair<std::string_view, std::string_view>> spellings);

/// A user's text in quotes, cut short and without control characters, for a message.
std::string quoted_excerpt(std::string_view text);

}  // namespace arenite::io
