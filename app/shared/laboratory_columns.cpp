#include "app/shared/laboratory_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "io/formats/lines.hpp"
#include "io/formats/size_column.hpp"
#include "io/formats/table_cells.hpp"

namespace arenite::app {

LaboratoryColumns::LaboratoryColumns(const LaboratoryCurve& settings, const Keys& keys)
    : settings_(settings),
      keys_(keys),
      table_(io::TextTable::read(settings.file, settings.decimal)) {
  // Words above the names belong to them if that makes more of them known, or more exact.
  std::size_t known_alone = 0;
  std::size_t known_whole = 0;
  for (std::size_t place = 0; place < table_.headings().size(); ++place) {
    known_alone += !meaning_of(table_.headings()[place]).quantity.empty();
    known_whole += !meaning_of(table_.whole_heading(place)).quantity.empty();
  }
  for (std::size_t place = 0; place < table_.headings().size(); ++place) {
    headings_.push_back(known_whole >= known_alone ? table_.whole_heading(place)
                                                   : table_.headings()[place]);
    meanings_.push_back(meaning_of(headings_.back()));
  }
  for (const auto& [quantity, name] : settings.columns) {
    if (name.empty()) continue;
    try {
      named_[quantity] = io::column_for_key(table_, quantity + "_column", name);
    } catch (const std::invalid_argument& error) {
      keys.fail(quantity + "_column", error.what());
    }
    meanings_[named_[quantity]].quantity = quantity;
  }
}

bool LaboratoryColumns::is_named(const std::string& quantity) const {
  return named_.contains(quantity);
}

std::vector<std::size_t> LaboratoryColumns::candidates(const std::string& quantity,
                                                       bool is_effective) const {
  std::vector<std::size_t> found;
  for (std::size_t place = 0; place < meanings_.size(); ++place) {
    const HeadingMeaning& meaning = meanings_[place];
    if (meaning.quantity != quantity || (meaning.kind == StressKind::effective) != is_effective)
      continue;
    if (is_named(quantity) && named_.at(quantity) != place) continue;
    // A channel that was not connected.
    bool is_filled = is_named(quantity);
    for (std::size_t row = 0; row < table_.rows() && !is_filled; ++row)
      is_filled = !io::is_missing_cell(table_.cell(row, place));
    if (is_filled) found.push_back(place);
  }
  // Any ratio that says what it is will do.
  const auto is_clear_ratio = [&](std::size_t place) {
    return meanings_[place].ratio != StressRatio::detect;
  };
  if (const auto clear = std::ranges::find_if(found, is_clear_ratio); clear != found.end())
    return {*clear};
  const auto rank = [&](std::size_t place) { return meanings_[place].rank; };
  const int best = found.empty() ? 0 : rank(std::ranges::min(found, {}, rank));
  std::erase_if(found, [&](std::size_t place) { return rank(place) > best; });
  return found;
}

std::optional<LaboratoryColumn> LaboratoryColumns::take(
    const std::vector<std::string>& quantities) {
  const auto first_of = [&](const std::string& quantity, bool is_effective) {
    const std::vector<std::size_t> found = candidates(quantity, is_effective);
    if (found.size() > 1) {
      fail(
          quantity + "_column",
          fmt::format(R"(columns {0} and {1} may both be the {2}; set {2}_column = "{0}" or "{1}")",
                      found[0] + 1, found[1] + 1, quantity));
    }
    std::optional<LaboratoryColumn> column;
    if (found.empty()) return column;
    column = read(found[0]);
    const bool is_marked =
        is_effective && laboratory_quantity(quantity).kind == LaboratoryQuantity::Kind::stress;
    describe(*column, (is_marked ? "effective " : "") + io::respelled(quantity, {{"_", " "}}));
    return column;
  };
  for (const bool by_key : {true, false}) {
    for (const std::string& quantity : quantities) {
      if (by_key != is_named(quantity)) continue;
      for (const bool is_effective : {true, false}) {
        if (auto column = first_of(quantity, is_effective)) return column;
      }
    }
  }
  return {};
}

std::optional<LaboratoryColumn> LaboratoryColumns::peek(const std::string& quantity,
                                                        bool is_effective) const {
  const std::vector<std::size_t> found = candidates(quantity, is_effective);
  try {
    if (found.size() == 1) return read(found[0]);
  } catch (const std::invalid_argument&) {
    return {};
  }
  return {};
}

LaboratoryColumn LaboratoryColumns::read(std::size_t place) const {
  LaboratoryColumn column{place, meanings_[place], std::vector<double>(table_.rows(), NAN)};
  for (std::size_t row = 0; row < table_.rows(); ++row) {
    const std::string label = io::lower_case(table_.cell(row, 0));
    const bool is_in_range = table_.line(row) >= settings_.first_line.value_or(0) &&
                             table_.line(row) <= settings_.last_line.value_or(table_.line(row));
    if (is_in_range && !io::is_summary_label(label) && !label.starts_with("peak"))
      column.values[row] = table_.number(row, place);
  }
  const std::string& name = column.meaning.quantity;
  const LaboratoryQuantity::Kind kind = laboratory_quantity(name).kind;
  const auto [least, most] = finite_span(column.values);
  const bool is_percent = headings_[place].unit == "%";
  double size = 1;
  if (name == "porosity") {
    // No porosity is below 1 %, so the values tell.
    size = most > 1 ? 0.01 : 1;
  } else if (kind == LaboratoryQuantity::Kind::ratio) {
    // Some laboratories head plain ratios with %.
    size = is_percent && most > 15 ? 0.01 : 1;
  } else {
    const std::string& own = name == "volumetric_strain" ? settings_.contraction
                             : name == "axial_strain"    ? settings_.shortening
                                                         : settings_.compression;
    // Where tension is positive, a pressure mostly still is too.
    const bool is_pressure = name.ends_with("pressure") && most > -least;
    const bool is_turned =
        (own.empty() ? settings_.compression : own) == "negative" && !is_pressure;
    size = (is_turned ? -1 : 1) * unit_size(place, kind == LaboratoryQuantity::Kind::stress);
  }
  for (double& value : column.values) value *= size;
  return column;
}

double LaboratoryColumns::unit_size(std::size_t place, bool is_stress) const {
  const std::string key = is_stress ? "stress_unit" : "strain_unit";
  const std::string& written = headings_[place].unit;
  const std::string& given = is_stress ? settings_.stress_unit : settings_.strain_unit;
  const std::optional<double> own = laboratory_unit_size(written, is_stress);
  const std::optional<double> set = laboratory_unit_size(given, is_stress);
  if (own && set && *own != *set) {
    fail(key, fmt::format("column {} is in {}, not in {}; leave {} out", table_.describe(place),
                          written, given, key));
  }
  if (own || set) return own ? *own : *set;
  if (io::written_unit_size(written, is_stress ? "N" : "m")) {
    fail(meanings_[place].quantity + "_column",
         fmt::format("column {} is in {}; divide it by the specimen's {} in the file first",
                     table_.describe(place), written, is_stress ? "area" : "height"));
  }
  fail(key,
       fmt::format("column {} has {}; set {} = {}", table_.describe(place),
                   written.empty() ? "no unit" : "the unknown unit " + io::quoted_excerpt(written),
                   key, is_stress ? R"("Pa", "kPa" or "MPa", say)" : R"("%" or "fraction")"));
}

std::string LaboratoryColumns::name_of(const LaboratoryColumn& column) const {
  const std::string& name = headings_[column.place].name;
  return name.empty() ? fmt::format("\"{}\"", column.place + 1) : io::quoted_excerpt(name);
}

void LaboratoryColumns::describe(const LaboratoryColumn& column, const std::string& meaning) {
  const std::string& quantity = meanings_[column.place].quantity;
  const LaboratoryQuantity::Kind kind = laboratory_quantity(quantity).kind;
  const bool is_stress = kind == LaboratoryQuantity::Kind::stress;
  std::string unit = headings_[column.place].unit;
  if (!laboratory_unit_size(unit, is_stress))
    unit = is_stress ? settings_.stress_unit : settings_.strain_unit;
  if (!is_stress && laboratory_unit_size(unit, false) == 1) unit = "fractions";
  const bool has_unit = kind != LaboratoryQuantity::Kind::ratio && quantity != "porosity";
  taken_[column.place] =
      fmt::format("{} as the {}{}", name_of(column), meaning, has_unit ? " in " + unit : "");
}

std::string LaboratoryColumns::account() const {
  std::vector<std::string> parts;
  parts.reserve(taken_.size());
  for (const auto& [place, text] : taken_) parts.push_back(text);
  return fmt::format("The columns of {} are read thus: {}.", settings_.file.filename().string(),
                     fmt::join(parts, "; "));
}

void LaboratoryColumns::fail(const std::string& key, const std::string& cause,
                             std::size_t line) const {
  keys_.fail(
      key, fmt::format("{}:{}: {}", table_.file(), line > 0 ? line : table_.header_line(), cause));
}

void LaboratoryColumns::lacks(const std::string& key, const std::string& what) const {
  fail(key,
       fmt::format("no column is {}; set {} to one of {}", what, key, table_.describe_columns()));
}

std::pair<double, double> finite_span(const std::vector<double>& values) {
  std::pair<double, double> span(NAN, NAN);
  for (const double value : values)
    span = {std::fmin(span.first, value), std::fmax(span.second, value)};
  return span;
}

double first_finite(const std::vector<double>& values) {
  const auto found = std::ranges::find_if(values, [](double value) { return !std::isnan(value); });
  return found == values.end() ? NAN : *found;
}

}  // namespace arenite::app
