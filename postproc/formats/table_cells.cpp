#include "postproc/formats/table_cells.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>

#include "postproc/formats/lines.hpp"

namespace arenite::postproc {
namespace {

bool is_digit_letter(char letter) {
  return letter >= '0' && letter <= '9';
}

/// Takes the marks out of "1,234,567.8". False if they are not between groups of three.
bool ungroup_thousands(std::string& text, char group) {
  const std::size_t first = text.find(group);
  if (first == std::string::npos) return true;
  const std::size_t start = text.find_first_not_of("+-");
  if (first == start || first > start + 3 || text[start] == '0') return false;
  if (!std::all_of(&text[start], &text[first], is_digit_letter)) return false;
  std::size_t at = first;
  for (; at < text.size() && text[at] == group; at += 3) {
    text.erase(at, 1);
    if (std::min(text.find_first_not_of("0123456789", at), text.size()) != at + 3) return false;
  }
  return true;
}

}  // namespace

std::string_view without_blanks_around(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  return text.substr(0, text.find_last_not_of(" \t") + 1);
}

std::vector<std::string> split_cells(std::string_view line, char separator) {
  const std::string plain = respelled(line, {{"\n", " "},
                                             {"（", "("},
                                             {"）", ")"},
                                             {"\u00a0", " "},
                                             {"\u202f", " "},
                                             {"\u2009", " "},
                                             {"\u200b", ""},
                                             {"\u2212", "-"}});
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (std::size_t at = 0; at < plain.size(); ++at) {
    const char letter = plain[at];
    if (letter == '"' && quoted && plain[at + 1] == '"') {
      cells.back() += plain[++at];
    } else if (letter == '"' && (quoted || without_blanks_around(cells.back()).empty())) {
      quoted = !quoted;
    } else if (!quoted && (letter == separator || (separator == ' ' && letter == '\t'))) {
      cells.emplace_back();
    } else {
      cells.back() += letter;
    }
  }
  for (std::string& cell : cells) cell = std::string(without_blanks_around(cell));
  if (separator == ' ') std::erase(cells, "");
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

std::optional<double> cell_number(std::string_view cell, DecimalMark mark) {
  if (cell.ends_with('%')) cell = without_blanks_around(cell.substr(0, cell.size() - 1));
  if (cell.empty() || cell.ends_with(',')) return {};
  std::string text(cell);
  for (const char group : {mark == DecimalMark::comma ? '.' : ',', ' ', '\''}) {
    if (!ungroup_thousands(text, group)) return {};
  }
  if (mark == DecimalMark::comma) std::ranges::replace(text, ',', '.');
  const std::optional<double> value = parse_real(text);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

bool is_number_cell(std::string_view cell) {
  return cell_number(cell, DecimalMark::point) || cell_number(cell, DecimalMark::comma);
}

bool is_missing_cell(std::string_view cell) {
  constexpr std::array<std::string_view, 9> words{"",     "-",   "--",   "na",  "n/a",
                                                  "#n/a", "nan", "null", "none"};
  return std::ranges::count(words, lower_case(cell)) > 0;
}

std::string without_brackets(std::string_view cell) {
  const bool enclosed = (cell.starts_with('(') && cell.ends_with(')')) ||
                        (cell.starts_with('[') && cell.ends_with(']'));
  if (!enclosed) return std::string(cell);
  const std::string_view inside = without_blanks_around(cell.substr(1, cell.size() - 2));
  return std::string(inside.empty() ? "-" : inside);
}

bool is_unit_cell(std::string_view cell) {
  constexpr std::array<std::string_view, 20> words{
      "%",  "-",  "percent", "pct", "pa", "kpa", "mpa", "gpa", "bar",   "psi",
      "kn", "mm", "cm",      "um",  "µm", "kg",  "sec", "min", "kn/m2", "kn/m²"};
  return without_brackets(cell) != cell || std::ranges::count(words, lower_case(cell)) > 0;
}

Heading split_heading(std::string_view cell) {
  const auto heading = [&](std::size_t end, std::string_view unit) {
    const std::string_view name = cell.substr(0, end);
    return Heading{std::string(name.substr(0, name.find_last_not_of(" _/,") + 1)),
                   without_brackets(unit)};
  };
  if (cell.ends_with(')') || cell.ends_with(']')) {
    const std::size_t open = cell.find_last_of("([");
    if (open != std::string_view::npos && open > 0) return heading(open, cell.substr(open));
  }
  for (std::size_t at = 1; at < cell.size(); ++at) {
    const bool starts_word = std::string_view(" _/,").find(cell[at - 1]) != std::string_view::npos;
    // "d_min" is a name, though "min" is a unit in a row of units.
    if ((starts_word || cell[at] == '%') && is_unit_cell(cell.substr(at)) &&
        lower_case(cell.substr(at)) != "min") {
      return heading(at, cell.substr(at));
    }
  }
  return {std::string(cell), ""};
}

std::string folded_name(std::string_view name) {
  std::string folded = respelled(
      lower_case(name), {{"Σ", "σ"}, {"Ε", "ε"}, {"ϵ", "ε"}, {"₁", "1"}, {"₃", "3"}, {"′", ""}});
  std::erase_if(folded,
                [](unsigned char letter) { return letter < 0x80 && std::isalnum(letter) == 0; });
  return folded;
}

}  // namespace arenite::postproc
