#include "io/formats/units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numbers>
#include <optional>
#include <stdexcept>

#include "io/formats/lines.hpp"
#include "postproc/results/angles.hpp"

namespace arenite::io {
namespace {

/// Powers of length, mass, time and angle.
using Powers = std::array<int, 4>;

/// The size in SI units is factor × 10^decade. Decades stay apart so that "0.1 mm" is exactly the
/// number that 1e-4 is.
struct Measure {
  Powers powers{};
  int decade = 0;
  double factor = 1;
};

struct UnitSymbol {
  std::string_view symbol;
  Measure measure;
  bool takes_prefix = false;
};

constexpr Powers pressure_powers{-1, 1, -2, 0};
constexpr Powers time_powers{0, 0, 1, 0};
constexpr Powers angle_powers{0, 0, 0, 1};
constexpr Measure degree_measure{angle_powers, 0, postproc::degree};

constexpr std::array<UnitSymbol, 31> unit_symbols{{
    {"m", {{1, 0, 0, 0}}, true},
    {"g", {{0, 1, 0, 0}, -3}, true},
    {"t", {{0, 1, 0, 0}, 3}},
    {"s", {time_powers}, true},
    {"min", {time_powers, 0, 60}},
    {"h", {time_powers, 0, 3600}},
    {"d", {time_powers, 0, 86400}},
    {"Hz", {{0, 0, -1, 0}}, true},
    {"N", {{1, 1, -2, 0}}, true},
    {"Pa", {pressure_powers}, true},
    {"bar", {pressure_powers, 5}, true},
    {"atm", {pressure_powers, 0, 101325}},
    {"psi", {pressure_powers, 0, 6894.757293168361}},
    {"ksi", {pressure_powers, 3, 6894.757293168361}},
    {"psf", {pressure_powers, 0, 47.88025898033584}},
    {"ksf", {pressure_powers, 3, 47.88025898033584}},
    {"tsf", {pressure_powers, 3, 2 * 47.88025898033584}},
    {"in", {{1, 0, 0, 0}, 0, 0.0254}},
    {"ft", {{1, 0, 0, 0}, 0, 0.3048}},
    {"lb", {{0, 1, 0, 0}, 0, 0.45359237}},
    {"lbf", {{1, 1, -2, 0}, 0, 4.4482216152605}},
    {"kgf", {{1, 1, -2, 0}, 0, 9.80665}},
    {"J", {{2, 1, -2, 0}}, true},
    {"W", {{2, 1, -3, 0}}, true},
    {"L", {{3, 0, 0, 0}, -3}, true},
    {"rad", {angle_powers}, true},
    {"deg", degree_measure},
    {"degrees", degree_measure},
    {"°", degree_measure},
    {"rpm", {{0, 0, -1, 1}, 0, std::numbers::pi / 30}},
    {"%", {{}, -2}},
}};

constexpr std::array<std::pair<std::string_view, int>, 11> unit_prefixes{{{"p", -12},
                                                                          {"n", -9},
                                                                          {"u", -6},
                                                                          {"µ", -6},
                                                                          {"μ", -6},
                                                                          {"m", -3},
                                                                          {"c", -2},
                                                                          {"k", 3},
                                                                          {"M", 6},
                                                                          {"G", 9},
                                                                          {"T", 12}}};

std::optional<Measure> find_symbol(std::string_view word) {
  for (const UnitSymbol& unit : unit_symbols) {
    if (word == unit.symbol) return unit.measure;
    for (const auto& [prefix, decade] : unit_prefixes) {
      if (unit.takes_prefix && word.starts_with(prefix) &&
          word.substr(prefix.size()) == unit.symbol) {
        return Measure{unit.measure.powers, unit.measure.decade + decade, unit.measure.factor};
      }
    }
  }
  return std::nullopt;
}

/// Spells typographic signs and spaces in ASCII.
std::string plain_signs(std::string_view text) {
  return respelled(text, {{"²", "2"},
                          {"³", "3"},
                          {"¹", "1"},
                          {"⁻", "-"},
                          {"\u2212", "-"},
                          {"·", " "},
                          {"*", " "},
                          {"\u00a0", " "},
                          {"\u202f", " "},
                          {"\u2009", " "},
                          {"\t", " "}});
}

std::string_view without_spaces_around(std::string_view text) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  return text;
}

/// Multiplies by one factor such as "m3" or "s^-1". False if it is none.
bool multiply_by(Measure& total, std::string_view word, int sign) {
  if (word.empty() || word == "1") return true;
  const std::size_t end = std::min(word.find_first_of("^-0123456789"), word.size());
  const std::optional<Measure> measure = find_symbol(word.substr(0, end));
  std::string_view exponent = word.substr(end);
  int power = 1;
  if (!exponent.empty()) {
    if (exponent.starts_with('^')) exponent.remove_prefix(1);
    const auto [rest, error] = std::from_chars(exponent.begin(), exponent.end(), power);
    if (error != std::errc() || rest != exponent.end() || power < -9 || power > 9) return false;
  }
  if (!measure) return false;
  power *= sign;
  for (std::size_t i = 0; i < total.powers.size(); ++i) {
    total.powers[i] += power * measure->powers[i];
  }
  total.decade += power * measure->decade;
  total.factor *= std::pow(measure->factor, power);
  return true;
}

/// All that follows a slash divides.
Measure parse_unit(std::string_view unit) {
  const std::string plain = plain_signs(unit);
  Measure total;
  int sign = 1;
  for (std::size_t begin = 0; begin <= plain.size();) {
    const std::size_t end = std::min(plain.find_first_of(" /.", begin), plain.size());
    if (plain.size() > 60 || !multiply_by(total, plain.substr(begin, end - begin), sign)) {
      throw std::invalid_argument(fmt::format(
          "unknown unit \"{}\"; letter case matters, as in mm, kPa, MN/m or kg/m3", unit));
    }
    if (end < plain.size() && plain[end] == '/') sign = -1;
    begin = end + 1;
  }
  return total;
}

/// number × 10^decade, rounded once.
double shift_decades(double number, int decade) {
  if (decade == 0) return number;
  std::string digits = fmt::format("{}", number);
  const std::size_t mark = digits.find('e');
  if (mark != std::string::npos) decade += std::stoi(digits.substr(mark + 1));
  digits = fmt::format("{}e{}", digits.substr(0, mark), decade);
  return std::strtod(digits.c_str(), nullptr);
}

}  // namespace

double Quantity::in(std::string_view other) const {
  if (unit.empty() || unit == other) return number;
  const Measure from = parse_unit(unit);
  const Measure to = parse_unit(other);
  if (from.powers != to.powers) {
    throw std::invalid_argument(
        other.empty() ? fmt::format("wrong unit: \"{}\" was given for a pure number", unit)
                      : fmt::format("wrong unit: \"{}\" cannot be turned into {}", unit, other));
  }
  return shift_decades(number, from.decade - to.decade) * (from.factor / to.factor);
}

Quantity parse_quantity(std::string_view text) {
  const std::string plain = plain_signs(text);
  std::string_view rest = without_spaces_around(plain);
  if (rest.starts_with('+')) rest.remove_prefix(1);
  Quantity quantity;
  const auto [end, error] = std::from_chars(rest.begin(), rest.end(), quantity.number);
  if (error != std::errc() || !std::isfinite(quantity.number)) {
    throw std::invalid_argument(
        fmt::format("must be a finite number, with or without a unit, not \"{}\"", text));
  }
  quantity.unit = without_spaces_around({end, rest.end()});
  if (quantity.unit.starts_with(',')) {
    throw std::invalid_argument(
        fmt::format("\"{}\" has a comma; write a decimal point, and no thousands separator", text));
  }
  parse_unit(quantity.unit);
  return quantity;
}

}  // namespace arenite::io
