#include "io/formats/lines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>
#include <stdexcept>

#include "io/files/limits.hpp"

namespace arenite::io {
namespace {

/// Bytes of the blank that the text starts with, be it a no-break space; else 0.
std::size_t leading_blank(std::string_view text) {
  if (text.front() == ' ' || text.front() == '\t') return 1;
  return text.starts_with("\xC2\xA0") ? 2 : 0;
}

}  // namespace

std::optional<double> parse_real(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (end == text.end() && error == std::errc()) return value;
  if (end == text.end() && error == std::errc::result_out_of_range) {
    return std::strtod(std::string(text).c_str(), nullptr);
  }
  // Fortran writes 1.5D-03.
  if (error == std::errc() && (*end == 'D' || *end == 'd')) {
    std::string usual(text);
    usual[end - text.begin()] = 'e';
    return parse_real(usual);
  }
  return {};
}

bool Lines::next() {
  fields_.clear();
  while (fields_.empty() && !rest_.empty()) {
    const std::size_t end = std::min(rest_.find('\n'), rest_.size());
    ++line_;
    if (end > longest_line_bytes) fail("the line is over 1 MiB long");
    split(rest_.substr(0, end));
    unbroken_ = end == rest_.size();
    abrupt_ = !fields_.empty() && fields_.back().end() == rest_.end();
    rest_.remove_prefix(std::min(end + 1, rest_.size()));
  }
  return !fields_.empty();
}

bool Lines::next_without_digit() {
  for (; !rest_.empty() && rest_.front() >= '0' && rest_.front() <= '9'; ++line_) {
    rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size() - 1) + 1);
  }
  return next();
}

void Lines::split(std::string_view line) {
  const std::size_t hash = line.find('#');
  comment_ = hash == std::string_view::npos ? "" : line.substr(hash + 1);
  line = line.substr(0, hash);
  while (!line.empty()) {
    std::size_t length = 0;
    while (length < line.size() && leading_blank(line.substr(length)) == 0) ++length;
    if (length > 0) fields_.push_back(line.substr(0, length));
    line.remove_prefix(length > 0 ? length : leading_blank(line));
  }
}

std::string Lines::words(std::size_t first) const {
  std::string text;
  for (std::size_t field = first; field < fields_.size(); ++field) {
    if (field > first) text += ' ';
    text += lower_case(fields_[field]);
  }
  return text;
}

bool Lines::is_number(std::size_t field) const {
  return field < fields_.size() && parse_real(fields_[field]).has_value();
}

double Lines::number(std::size_t field, std::string_view what) const {
  if (field >= fields_.size()) fail(fmt::format("{} is missing", what));
  const std::string_view text = fields_[field];
  const std::optional<double> value = parse_real(text);
  if (value && std::isfinite(*value)) return *value;
  const char* hint = "";
  if (text.find(',') != std::string_view::npos)
    hint = "; use a decimal point, and blanks between values";
  if (abrupt_ && field + 1 == fields_.size()) hint = "; the file seems to be cut off";
  fail(fmt::format("{} is {}, not a finite number{}", what, quoted_excerpt(text), hint));
}

std::int64_t Lines::integer(std::size_t field, std::string_view what) const {
  const double value = number(field, what);
  if (value != std::floor(value) || std::abs(value) > 0x1p53) {
    fail(
        fmt::format("{} is {}, not a whole number in range", what, quoted_excerpt(fields_[field])));
  }
  return static_cast<std::int64_t>(value);
}

std::string Lines::place() const {
  return fmt::format("{}:{}", file_, std::max<std::size_t>(line_, 1));
}

void Lines::fail(std::string_view cause) const {
  throw std::invalid_argument(fmt::format("{}: {}", place(), cause));
}

void CutWatch::see(const Lines& row, std::vector<std::string>& warnings) {
  const std::string_view value = row.fields().back();
  if (row.ends_abruptly() && value != last_) {
    if (rows_ >= 50 && value.size() < shortest_) {
      row.fail(
          fmt::format("the file seems to be cut off inside the value {}; if it is whole, end it "
                      "with a line break",
                      quoted_excerpt(value)));
    }
    warnings.push_back(fmt::format(
        "{}: the file ends without a line break; check that its last value, {}, is whole.",
        row.place(), quoted_excerpt(value)));
  }
  last_ = value;
  shortest_ = std::min(shortest_, value.size());
  ++rows_;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  }
  return lower;
}

std::string respelled(
    std::string_view text,
    std::initializer_list<std::pair<std::string_view, std::string_view>> spellings) {
  std::string plain(text);
  for (const auto& [from, to] : spellings) {
    std::string changed;
    std::size_t done = 0;
    for (std::size_t at = plain.find(from); at != std::string::npos; at = plain.find(from, done)) {
      changed.append(plain, done, at - done).append(to);
      done = at + from.size();
    }
    if (done > 0) plain = changed.append(plain, done);
  }
  return plain;
}

std::string quoted_excerpt(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 40);
  // Never inside a UTF-8 character.
  while (length < text.size() && (text[length] & 0xC0) == 0x80) ++length;
  std::string excerpt(text.substr(0, length));
  std::ranges::replace_if(
      excerpt, [](unsigned char letter) { return letter < ' '; }, '?');
  return fmt::format("\"{}{}\"", excerpt, length < text.size() ? "..." : "");
}

}  // namespace arenite::io
