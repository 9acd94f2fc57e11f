#include "io/formats/table_cells.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <map>
#include <stdexcept>

#include "io/formats/lines.hpp"
#include "io/formats/units.hpp"

namespace arenite::io {
namespace {

constexpr std::size_t longest_number = 400;
constexpr std::size_t longest_bare_unit = 12;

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

bool is_spelled_unit(const std::string& text) {
  try {
    return is_unit_cell(text) || parse_quantity("1 " + text).number == 1;
  } catch (const std::invalid_argument&) {
    return false;
  }
}

}  // namespace

std::string_view without_blanks_around(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  return text.substr(0, text.find_last_not_of(" \t") + 1);
}

std::vector<std::string> split_cells(std::string_view line, char separator) {
  const bool is_plain = std::ranges::none_of(
      line, [](unsigned char letter) { return letter == '\n' || letter >= 0x80; });
  const std::string plain = is_plain ? std::string(line)
                                     : respelled(line, {{"\n", " "},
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
    } else if (letter == '"' && (quoted || cells.back().empty())) {
      quoted = !quoted;
    } else if (!quoted && (letter == separator || (separator == ' ' && letter == '\t'))) {
      cells.emplace_back();
    } else if (!cells.back().empty() || (letter != ' ' && letter != '\t')) {
      cells.back() += letter;
    }
  }
  for (std::string& cell : cells) cell.resize(without_blanks_around(cell).size());
  if (separator == ' ') std::erase(cells, "");
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

std::optional<double> cell_number(std::string_view cell, DecimalMark mark) {
  if (cell.ends_with('%')) cell = without_blanks_around(cell.substr(0, cell.size() - 1));
  if (cell.empty() || cell.size() > longest_number || cell.ends_with(',')) return {};
  const auto if_finite = [](std::optional<double> value) {
    return value && std::isfinite(*value) ? value : std::nullopt;
  };
  if (mark == DecimalMark::point) {
    if (const std::optional<double> value = parse_real(cell)) return if_finite(value);
  }
  std::string text(cell);
  for (const char group : {mark == DecimalMark::comma ? '.' : ',', ' ', '\''}) {
    if (!ungroup_thousands(text, group)) return {};
  }
  if (mark == DecimalMark::comma) std::ranges::replace(text, ',', '.');
  return if_finite(parse_real(text));
}

bool is_number_cell(std::string_view cell) {
  return cell_number(cell, DecimalMark::point) || cell_number(cell, DecimalMark::comma);
}

bool is_missing_cell(std::string_view cell) {
  constexpr std::array<std::string_view, 9> words{"",     "-",   "--",   "na",  "n/a",
                                                  "#n/a", "nan", "null", "none"};
  return std::ranges::count(words, lower_case(cell)) > 0;
}

bool is_pan_cell(std::string_view cell) {
  constexpr std::array<std::string_view, 22> words{
      "pan",         "bottom",      "bottompan",     "base",         "basepan", "receiver",
      "receiverpan", "panreceiver", "fines",         "fond",         "fondo",   "fundo",
      "boden",       "schale",      "auffangschale", "tray",         "bandeja", "prato",
      "undersize",   "inpan",       "retainedinpan", "retainedonpan"};
  // As in "Pan (<0.063)" and "Pan -200".
  const std::string_view name = cell.substr(0, cell.find_first_of("(<-#0123456789"));
  return cell.starts_with('<') || std::ranges::count(words, folded_name(name)) > 0;
}

std::string without_brackets(std::string_view cell) {
  const bool enclosed = (cell.starts_with('(') && cell.ends_with(')')) ||
                        (cell.starts_with('[') && cell.ends_with(']'));
  if (!enclosed) return std::string(cell);
  const std::string_view inside = without_blanks_around(cell.substr(1, cell.size() - 2));
  return std::string(inside.empty() ? "-" : inside);
}

bool is_unit_cell(std::string_view cell) {
  constexpr std::array<std::string_view, 43> words{
      "%",      "-",       "percent", "pct",   "pa",     "kpa",     "mpa",  "gpa",  "bar",
      "psi",    "kn",      "mm",      "cm",    "um",     "µm",      "kg",   "sec",  "min",
      "kn/m2",  "kn/m²",   "μm",      "nm",    "micron", "microns", "m/s",  "mm/s", "rad/s",
      "kg/m3",  "kg/m³",   "g/cm3",   "ksi",   "psf",    "ksf",     "tsf",  "psig", "kg/cm2",
      "kg/cm²", "kgf/cm2", "kgf/cm²", "n/mm2", "n/mm²",  "mm/mm",   "in/in"};
  return without_brackets(cell) != cell || std::ranges::count(words, lower_case(cell)) > 0;
}

bool is_bare_unit_cell(std::string_view cell) {
  constexpr std::array<std::string_view, 22> words{
      "in",   "in.",   "inch", "inches", "ft", "lb", "lbs", "lbf", "kgf", "gm", "gms",
      "gram", "grams", "phi",  "mesh",   "ml", "cc", "cm3", "mm3", "m/m", "µε", "microstrain"};
  return std::ranges::count(words, lower_case(cell)) > 0;
}

Heading split_heading(std::string_view cell) {
  const auto heading = [&](std::size_t end, std::string_view unit) {
    std::string_view name = cell.substr(0, end);
    if (name.ends_with(" in ")) name.remove_suffix(3);
    return Heading{std::string(name.substr(0, name.find_last_not_of(" _/,") + 1)),
                   without_brackets(unit)};
  };
  if (cell.ends_with(')') || cell.ends_with(']')) {
    const std::size_t open = cell.find_last_of("([");
    if (open != std::string_view::npos && open > 0) {
      // "(s1 - s3)/(s1 + s3)" is a formula.
      if (cell[open - 1] == '/' && !is_spelled_unit(without_brackets(cell.substr(open))))
        return {std::string(cell), ""};
      return heading(open, cell.substr(open));
    }
  }
  for (std::size_t at = 1; at < cell.size(); ++at) {
    if (cell.size() - at > longest_bare_unit) continue;
    const bool starts_word = std::string_view(" _/,").find(cell[at - 1]) != std::string_view::npos;
    const std::string word = lower_case(cell.substr(at));
    // Unlike in a row of units, "d_min" is a name and the end of "x_m" a unit.
    const bool is_unit = (is_unit_cell(word) && word != "min") || word == "m" || word == "g";
    if ((starts_word || cell[at] == '%') && is_unit) return heading(at, cell.substr(at));
  }
  if (cell.size() > 1 && cell.starts_with('%'))
    return {std::string(without_blanks_around(cell.substr(1))), "%"};
  return {std::string(cell), ""};
}

std::optional<double> written_unit_size(std::string_view unit, std::string_view si) {
  static const std::map<std::string, std::string> spellings = {{"pa", "Pa"},
                                                               {"kpa", "kPa"},
                                                               {"mpa", "MPa"},
                                                               {"gpa", "GPa"},
                                                               {"knm2", "kN/m2"},
                                                               {"nmm2", "N/mm2"},
                                                               {"percent", "%"},
                                                               {"pct", "%"},
                                                               {"fraction", "1"},
                                                               {"mmmm", "1"},
                                                               {"mm", "mm"},
                                                               {"micron", "um"},
                                                               {"microns", "um"},
                                                               {"micrometre", "um"},
                                                               {"micrometer", "um"},
                                                               {"micrometres", "um"},
                                                               {"micrometers", "um"},
                                                               {"millimetre", "mm"},
                                                               {"millimeter", "mm"},
                                                               {"millimetres", "mm"},
                                                               {"millimeters", "mm"},
                                                               {"metre", "m"},
                                                               {"meter", "m"},
                                                               {"metres", "m"},
                                                               {"meters", "m"},
                                                               {"gram", "g"},
                                                               {"grams", "g"},
                                                               {"gm", "g"},
                                                               {"gms", "g"},
                                                               {"gr", "g"},
                                                               {"lbs", "lb"},
                                                               {"ft", "ft"},
                                                               {"feet", "ft"},
                                                               {"psig", "psi"},
                                                               {"kgcm2", "kgf/cm2"},
                                                               {"lbin2", "psi"},
                                                               {"lbft2", "psf"},
                                                               {"lbsft2", "psf"},
                                                               {"mnm2", "MN/m2"},
                                                               {"strain", "1"},
                                                               {"microstrain", "um/m"},
                                                               {"µε", "um/m"},
                                                               {"με", "um/m"},
                                                               {"µstrain", "um/m"},
                                                               {"μstrain", "um/m"},
                                                               {"ustrain", "um/m"},
                                                               {"millistrain", "mm/m"},
                                                               {"mε", "mm/m"},
                                                               {"‰", "mm/m"},
                                                               {"µ", "um"},
                                                               {"μ", "um"}};
  if (unit.empty()) return {};
  const std::string folded = folded_name(respelled(unit, {{"²", "2"}}));
  if (si == "m" && (folded == "in" || folded == "inch" || folded == "inches")) return 0.0254;
  std::string usual(unit == "-" ? "1" : unit);
  // "m/m" is no "mm", and in capitals a micro sign looks like an M.
  if (spellings.contains(folded) && unit != "m/m" && unit != "g/m") usual = spellings.at(folded);
  for (const std::string& spelling : {usual, lower_case(respelled(usual, {{"\u039c", "u"}}))}) {
    try {
      return Quantity{1, spelling}.in(si);
    } catch (const std::invalid_argument&) {
      continue;
    }
  }
  return {};
}

std::string show_lines(const std::vector<std::size_t>& lines) {
  const auto shown = static_cast<std::ptrdiff_t>(std::min<std::size_t>(lines.size(), 5));
  return fmt::format("line{} {}{}", lines.size() > 1 ? "s" : "",
                     fmt::join(lines.begin(), lines.begin() + shown, ", "),
                     lines.size() > 5 ? fmt::format(" and {} more", lines.size() - 5) : "");
}

std::string folded_name(std::string_view name) {
  std::string folded = respelled(
      lower_case(name), {{"Σ", "σ"}, {"Ε", "ε"}, {"ϵ", "ε"}, {"₁", "1"}, {"₃", "3"}, {"′", ""}});
  std::erase_if(folded,
                [](unsigned char letter) { return letter < 0x80 && std::isalnum(letter) == 0; });
  return folded;
}

}  // namespace arenite::io
