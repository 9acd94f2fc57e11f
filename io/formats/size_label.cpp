#include "io/formats/size_label.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "io/formats/lines.hpp"
#include "io/formats/table_cells.hpp"

namespace arenite::io {
namespace {

constexpr std::size_t longest_size_label = 60;
constexpr std::string_view label_digits = "0123456789";

struct StandardSieve {
  double aperture;                ///< mm
  std::array<double, 3> numbers;  ///< by SieveSeries; 0 where it has none
};

constexpr std::array<StandardSieve, 35> standard_sieves{
    {{8, {0, 2.5, 0}},         {6.7, {0, 3, 0}},         {5.6, {3.5, 3.5, 3}},
     {4.75, {4, 4, 3.5}},      {4, {5, 5, 4}},           {3.35, {6, 6, 5}},
     {2.8, {7, 7, 6}},         {2.36, {8, 8, 7}},        {2, {10, 9, 8}},
     {1.7, {12, 10, 10}},      {1.4, {14, 12, 12}},      {1.18, {16, 14, 14}},
     {1, {18, 16, 16}},        {0.85, {20, 20, 18}},     {0.71, {25, 24, 22}},
     {0.6, {30, 28, 25}},      {0.5, {35, 32, 30}},      {0.425, {40, 35, 36}},
     {0.355, {45, 42, 44}},    {0.3, {50, 48, 52}},      {0.25, {60, 60, 60}},
     {0.212, {70, 65, 72}},    {0.18, {80, 80, 85}},     {0.15, {100, 100, 100}},
     {0.125, {120, 115, 120}}, {0.106, {140, 150, 150}}, {0.09, {170, 170, 170}},
     {0.075, {200, 200, 200}}, {0.063, {230, 250, 240}}, {0.053, {270, 270, 300}},
     {0.045, {325, 325, 350}}, {0.038, {400, 400, 400}}, {0.032, {450, 0, 440}},
     {0.025, {500, 0, 0}},     {0.02, {635, 0, 0}}}};

/// Removes the first of these words that starts the text.
bool take_label_prefix(std::string_view& text, std::initializer_list<std::string_view> words) {
  for (const std::string_view word : words) {
    if (!text.starts_with(word)) continue;
    text = without_blanks_around(text.substr(word.size()));
    return true;
  }
  return false;
}

/// "3/8", "1 1/2" or "1-1/2".
bool read_inch_fraction(std::string_view text, SizeTerm& term) {
  const std::size_t slash = text.find('/');
  const std::size_t start = text.find_last_of(" -", slash) + 1;
  if (start > slash) return false;
  const double above = parse_real(text.substr(start, slash - start)).value_or(0);
  const double below = parse_real(text.substr(slash + 1)).value_or(0);
  const std::string_view whole = without_blanks_around(text.substr(0, start > 0 ? start - 1 : 0));
  if (std::fmod(above, 2) != 1 || above > below ||
      (below != 2 && below != 4 && below != 8 && below != 16) ||
      whole.find_first_not_of(label_digits) != std::string_view::npos) {
    return false;
  }
  term.number = whole;
  term.fraction = above / below;
  return true;
}

std::optional<SizeTerm> parse_size_term(std::string_view text) {
  using enum SizeTerm::Kind;
  text = without_blanks_around(text);
  SizeTerm term;
  if (take_label_prefix(text, {"#", "no.", "no", "nr.", "n°", "nº", "№"})) term.kind = sieve_number;
  const std::size_t end = text.find_last_of(label_digits) + 1;
  const std::string_view number = text.substr(0, end);
  const std::string_view unit = without_blanks_around(text.substr(end));
  if (number.find('/') != std::string_view::npos) {
    if (!read_inch_fraction(number, term)) return {};
    if (term.kind == bare) term.kind = fraction;
  } else if (is_number_cell(number) && (!unit.empty() || number.find(' ') == number.npos)) {
    term.number = number;
  } else {
    return {};
  }
  if (unit.empty()) return term;
  if (unit.find_first_of(",;-") != std::string_view::npos) return {};
  if (unit == "mesh" || unit == "#") {
    term.kind = mesh;
  } else if (unit == "phi" || unit == "φ") {
    term.kind = phi;
  } else if (unit == "\"" || unit == "''" || written_unit_size(unit, "m") == 0.0254) {
    term.kind = inches;
  } else if (const std::optional<double> size = written_unit_size(unit, "m")) {
    term.kind = length;
    term.unit_size = *size;
  } else {
    return {};
  }
  return term;
}

/// In "1 - 2 mm" and "20/40 mesh", one unit serves both ends.
std::optional<SizeLabel> size_range(std::string_view left, std::string_view right) {
  std::optional<SizeTerm> first = parse_size_term(left);
  std::optional<SizeTerm> second = first ? parse_size_term(right) : std::nullopt;
  if (!second) return {};
  if (first->kind == SizeTerm::Kind::bare && second->kind != SizeTerm::Kind::fraction) {
    first->kind = second->kind;
    first->unit_size = second->unit_size;
  }
  if (first->kind == SizeTerm::Kind::sieve_number && second->kind == SizeTerm::Kind::bare)
    second->kind = first->kind;
  return SizeLabel{SizeLabel::Kind::range, *first, *second};
}

std::optional<SizeLabel> parse_plain_label(std::string_view text) {
  text = without_blanks_around(text);
  SizeLabel label;
  if (take_label_prefix(text, {"<=", "<", "≤", "below", "under", "less than", "finer than",
                               "passing", "minus"})) {
    label.kind = SizeLabel::Kind::below;
  } else if (take_label_prefix(
                 text, {">=", ">", "≥", "above", "over", "more than", "coarser than", "plus"})) {
    label.kind = SizeLabel::Kind::above;
  }
  if (const std::optional<SizeTerm> term = parse_size_term(text)) {
    label.first = *term;
    return label;
  }
  // "-2 +1" passes one sieve and stays on the next.
  if (const std::size_t plus = text.find('+'); text.starts_with('-') && plus != text.npos)
    return size_range(text.substr(1, plus - 1), text.substr(plus + 1));
  for (const std::string_view link : {" - ", " to ", " bis ", " à ", "..", "~", "-", "/"}) {
    const std::size_t at = text.find(link, 1);
    // "2 -1" is two numbers.
    if (at == std::string_view::npos || (link == "-" && text[at - 1] == ' ')) continue;
    if (auto range = size_range(text.substr(0, at), text.substr(at + link.size()))) return range;
  }
  return {};
}

/// Whether a line that starts with # may be a sieve's row, as "# 4,4.75,400" is.
bool starts_with_sieve_number(std::string_view label, std::string_view rest) {
  const std::optional<SizeLabel> parsed = parse_size_label(label);
  const std::string& number = parsed->first.number;
  if (number.size() > 3 || number.find_first_not_of(label_digits) != std::string::npos)
    return false;
  const std::size_t next = rest.find_first_not_of(",;|\t ");
  return label[1] != ' ' || next == std::string_view::npos ||
         label_digits.find(rest[next]) != label_digits.npos || rest[next] == '.' ||
         rest[next] == '-' || rest[next] == '"';
}

/// The length of the label at the start of a line; 0 if there is none, or a mere number.
std::size_t leading_label_size(std::string_view line) {
  const auto ends_label = [&](std::size_t end) {
    if (end >= line.size()) return false;
    const std::string_view label = without_blanks_around(line.substr(0, end));
    return !is_number_cell(label) && parse_size_label(label) &&
           (!label.starts_with('#') || starts_with_sieve_number(label, line.substr(end)));
  };
  if (const std::size_t end = line.find_first_of(";\t|"); end != std::string_view::npos)
    return ends_label(end) ? end : 0;
  for (std::size_t end = std::min(line.size(), longest_size_label); end-- > 1;) {
    if (line[end] == ' ' && line[end - 1] != ' ' && ends_label(end)) return end;
  }
  return ends_label(line.find(',')) ? line.find(',') : 0;
}

}  // namespace

std::optional<SizeLabel> parse_size_label(std::string_view cell) {
  if (is_number_cell(cell)) return SizeLabel{.first = {.number = std::string(cell)}};
  if (cell.size() > longest_size_label) return {};
  const std::string text = respelled(lower_case(cell), {{"–", "-"},
                                                        {"—", "-"},
                                                        {"…", ".."},
                                                        {"”", "\""},
                                                        {"″", "\""},
                                                        {"Φ", "φ"},
                                                        {"ϕ", "φ"},
                                                        {"½", " 1/2"},
                                                        {"¼", " 1/4"},
                                                        {"¾", " 3/4"},
                                                        {"⅜", " 3/8"},
                                                        {" sieve", ""}});
  const std::size_t open = text.find('(');
  if (open == std::string::npos || !text.ends_with(')')) return parse_plain_label(text);
  // Of "No. 4 (4.75 mm)", the length counts.
  std::optional<SizeLabel> outside = parse_plain_label(text.substr(0, open));
  std::optional<SizeLabel> inside = parse_plain_label(without_brackets(text.substr(open)));
  if (!outside || !inside || inside->first.kind != SizeTerm::Kind::length) return outside;
  if (inside->kind == SizeLabel::Kind::single) inside->kind = outside->kind;
  return outside->kind == SizeLabel::Kind::range && inside->second.number.empty() ? outside
                                                                                  : inside;
}

std::string with_quoted_labels(std::string_view text) {
  std::vector<std::pair<std::string_view, std::size_t>> labelled;
  std::size_t led_by_digits = 0;
  std::size_t dashed = 0;
  const auto is_dashed = [](std::string_view line, std::size_t size) {
    return line.substr(0, size).find(" - ") != std::string_view::npos;
  };
  for (std::size_t at = 0, end = 0; at < text.size(); at = end + 1) {
    end = std::min(text.find('\n', at), text.size());
    const std::size_t start = std::min(text.find_first_not_of(" \t,;|", at), end);
    std::string_view line = text.substr(start, end - start);
    line = line.substr(0, line.find_last_not_of(' ') + 1);
    led_by_digits += line.find_first_of(label_digits) == 0;
    if (const std::size_t size = leading_label_size(line); size > 0) {
      labelled.emplace_back(line, size);
      dashed += is_dashed(line, size);
    }
  }
  std::string quoted;
  std::size_t done = 0;
  for (const auto& [line, size] : labelled) {
    // Between blanks, the odd dash is a gap.
    if (is_dashed(line, size) && line[size] == ' ' && 2 * dashed <= led_by_digits) continue;
    const std::size_t start = line.data() - text.data();
    quoted.append(text, done, start - done);
    quoted += '"' + respelled(line.substr(0, size), {{"\"", "\"\""}}) + '"';
    done = start + size;
  }
  return quoted.append(text, done);
}

std::optional<double> numbered_aperture(SieveSeries series, double number) {
  for (const StandardSieve& sieve : standard_sieves) {
    if (number > 0 && sieve.numbers.at(static_cast<std::size_t>(series)) == number)
      return sieve.aperture / 1e3;
  }
  return {};
}

double inch_aperture(double inches) {
  constexpr std::array<std::pair<double, double>, 18> millimetres{{{0.25, 6.3},
                                                                   {0.3125, 8},
                                                                   {0.375, 9.5},
                                                                   {0.4375, 11.2},
                                                                   {0.5, 12.5},
                                                                   {0.625, 16},
                                                                   {0.75, 19},
                                                                   {0.875, 22.4},
                                                                   {1, 25},
                                                                   {1.25, 31.5},
                                                                   {1.5, 37.5},
                                                                   {1.75, 45},
                                                                   {2, 50},
                                                                   {2.5, 63},
                                                                   {3, 75},
                                                                   {3.5, 90},
                                                                   {4, 100},
                                                                   {5, 125}}};
  for (const auto& [name, aperture] : millimetres) {
    if (name == inches) return aperture / 1e3;
  }
  return 0.0254 * inches;
}

}  // namespace arenite::io
