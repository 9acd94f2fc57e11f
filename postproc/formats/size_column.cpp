#include "postproc/formats/size_column.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "postproc/formats/lines.hpp"
#include "postproc/formats/table_cells.hpp"

namespace arenite::postproc {
namespace {

std::size_t find_size_column(const TextTable& table, const SizeTableSettings& settings) {
  if (!settings.size_column.empty())
    return column_for_key(table, "size_column", settings.size_column);
  const std::vector<Heading>& headings = table.headings();
  if (headings.size() == 1) return 0;
  const std::vector<std::function<bool(const Heading&)>> signs{
      [](const Heading& heading) { return written_unit_size(heading.unit, "m").has_value(); },
      [](const Heading& heading) {
        return mentions(heading, {"aperture", "opening", "ouverture", "diam", "durchmesser", "radi",
                                  "size"}) ||
               folded_name(heading.name) == "d" || folded_name(heading.name) == "r";
      },
      [](const Heading& heading) {
        return mentions(heading, {"sieve", "mesh", "tamis", "sieb"});
      }};
  std::vector<std::size_t> left;
  for (std::size_t column = 0; column < headings.size(); ++column) {
    if (amounts_named_by(headings[column]) == SieveAmounts::detect) left.push_back(column);
  }
  for (const auto& shows : signs) {
    const auto lacks = [&](std::size_t column) { return !shows(headings[column]); };
    if (!std::ranges::all_of(left, lacks)) std::erase_if(left, lacks);
  }
  const bool is_bare = std::ranges::all_of(headings, &std::string::empty, &Heading::name);
  if (left.size() == 1) return left[0];
  if (is_bare && (headings.size() == 2 || table.rows() == 1)) return 0;
  table.fail(table.line(0),
             "it is not clear which column holds the sizes; set size_column to one of " +
                 table.describe_columns());
}

}  // namespace

bool mentions(const Heading& heading, std::initializer_list<std::string_view> words) {
  const std::string name = folded_name(heading.name + heading.unit);
  return std::ranges::any_of(words,
                             [&](auto word) { return name.find(word) != std::string::npos; });
}

SieveAmounts amounts_named_by(const Heading& heading) {
  if (written_unit_size(heading.unit, "m")) return SieveAmounts::detect;
  if (mentions(heading, {"pass", "finer", "undersize", "tamisat", "durchgang", "pasa"}))
    return SieveAmounts::passing;
  if (mentions(heading, {"coarser", "oversize"})) return SieveAmounts::cumulative_retained;
  if (!mentions(heading, {"retain", "reten", "refus", "ckstand"})) return SieveAmounts::detect;
  return mentions(heading, {"cum", "kum", "sum", "total"}) ? SieveAmounts::cumulative_retained
                                                           : SieveAmounts::retained;
}

bool is_summary_label(std::string_view cell) {
  constexpr std::array<std::string_view, 17> words{
      "sum", "summe", "somme",  "σ",  "mean", "average", "avg", "moyenne", "median",
      "std", "stdev", "stddev", "sd", "min",  "minimum", "max", "maximum"};
  const std::string word = folded_name(cell);
  return word.starts_with("total") || word == "standarddeviation" ||
         std::ranges::count(words, word) > 0;
}

std::size_t column_for_key(const TextTable& table, const std::string& key,
                           const std::string& name) {
  std::vector<std::size_t> found = table.find({name});
  // "Retained (g)" and "Retained (%)" share their name.
  const auto has_other_unit = [&](std::size_t column) {
    return table.headings()[column].unit != split_heading(name).unit;
  };
  if (!std::ranges::all_of(found, has_other_unit)) std::erase_if(found, has_other_unit);
  if (found.size() == 1) return found[0];
  table.fail(
      table.line(0),
      found.empty()
          ? fmt::format("no column is named {}; set {} to one of {}", quoted_excerpt(name), key,
                        table.describe_columns())
          : fmt::format("columns {} and {} are both named {}; set {} to one of those numbers",
                        found[0] + 1, found[1] + 1, quoted_excerpt(name), key));
}

SizeColumn::SizeColumn(const TextTable& table, const SizeTableSettings& settings)
    : table_(table), column_(find_size_column(table, settings)) {
  const Heading& heading = table.headings()[column_];
  const bool names_radii = mentions(heading, {"radi", "rayon"}) || folded_name(heading.name) == "r";
  holds_radii_ = settings.size_is.empty() ? names_radii : settings.size_is == "radius";
  // A header may be a unit alone.
  unit_ =
      heading.unit.empty() && written_unit_size(heading.name, "m") ? heading.name : heading.unit;
  unit_size_ = written_unit_size(unit_, "m");
  if (settings.size_unit.empty()) return;
  const std::optional<double> given = written_unit_size(settings.size_unit, "m");
  if (!given)
    table.fail(table.line(0), R"(size_unit must be a unit of length, such as "mm" or "um")");
  if (unit_size_ && unit_size_ != given) {
    table.fail(table.line(0), fmt::format("column {} is in {}, not in {}; leave size_unit out",
                                          table.describe(column_), unit_, settings.size_unit));
  }
  unit_ = settings.size_unit;
  unit_size_ = given;
}

double SizeColumn::radius(std::size_t row, std::size_t column) const {
  const std::string_view cell = table_.cell(row, column);
  const std::size_t digits = cell.find_last_of("0123456789") + 1;
  const std::optional<double> own =
      digits > 0 ? written_unit_size(without_blanks_around(cell.substr(digits)), "m")
                 : std::nullopt;
  const double number = table_.number_in(own ? cell.substr(0, digits) : cell, row, column);
  if (std::isnan(number) || number == 0) return number;
  if (!own && !unit_size_) {
    table_.fail(
        table_.line(row),
        fmt::format(R"(column {} has {}, so {} may be in m, mm or um; set size_unit = "mm", say)",
                    table_.describe(column),
                    unit_.empty() ? "no unit" : "the unknown unit " + quoted_excerpt(unit_), cell));
  }
  const double size = number * (own ? *own : *unit_size_);
  if (!(size >= 1e-12 && size <= 1e6)) {
    table_.fail(table_.line(row),
                fmt::format("the size is {:g} m, but must be from 1e-12 to 1e6 m", size));
  }
  return holds_radii_ ? size : size / 2;
}

std::string SizeColumn::describe() const {
  return fmt::format("Column {} is read as {}{}", table_.describe(column_),
                     holds_radii_ ? "radii" : "diameters", unit_size_ ? " in " + unit_ : "");
}

}  // namespace arenite::postproc
