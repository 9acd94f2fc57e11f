#include "io/formats/size_column.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "io/formats/lines.hpp"
#include "io/formats/table_cells.hpp"

namespace arenite::io {
namespace {

constexpr std::array<const char*, 3> sieve_series_keys{"astm", "tyler", "bs"};

bool is_phi_heading(const Heading& heading) {
  const auto is_phi = [](const std::string& word) {
    return word == "phi" || word == "φ" || word == "Φ" || word == "ϕ" || word == "phiunits";
  };
  const std::string last = heading.name.substr(heading.name.find_last_of(" _") + 1);
  return is_phi(folded_name(heading.unit)) ||
         (!written_unit_size(heading.unit, "m") &&
          (is_phi(folded_name(last)) || folded_name(heading.name).starts_with("phi")));
}

/// What the bare numbers under a heading without a unit of length are.
SizeTerm::Kind bare_size_kind(const Heading& heading) {
  if (is_phi_heading(heading)) return SizeTerm::Kind::phi;
  if (folded_name(heading.unit) == "mesh") return SizeTerm::Kind::mesh;
  if (mentions(heading, {"size", "open", "aperture", "width"})) return SizeTerm::Kind::bare;
  if (mentions(heading, {"mesh", "tyler"})) return SizeTerm::Kind::mesh;
  const bool is_numbered =
      mentions(heading, {"sieveno", "sievenum", "sievenr", "astm", "ussieve", "usstandard"}) ||
      (mentions(heading, {"sieve"}) &&
       (heading.name + heading.unit).find('#') != std::string::npos);
  return is_numbered ? SizeTerm::Kind::sieve_number : SizeTerm::Kind::bare;
}

std::optional<SieveSeries> series_named_by(const Heading& heading) {
  const std::string name = folded_name(heading.name);
  if (mentions(heading, {"tyler"})) return SieveSeries::tyler;
  if (mentions(heading, {"british"}) || name.starts_with("bs")) return SieveSeries::british;
  if (mentions(heading, {"astm"}) || name.starts_with("us")) return SieveSeries::astm;
  return {};
}

/// Two columns such as "From (mm)" and "To (mm)", that with the smaller values first.
std::optional<std::pair<std::size_t, std::size_t>> find_bound_columns(const TextTable& table) {
  std::vector<std::size_t> found;
  for (std::size_t column = 0; column < table.headings().size(); ++column) {
    const Heading& heading = table.headings()[column];
    const std::string name = folded_name(heading.name);
    const bool is_bound =
        mentions(heading, {"low", "upper", "min", "max", "from", "pass", "retain"}) ||
        name.ends_with("to") || name == "von" || name == "bis";
    if (is_bound && !mentions(heading, {"nominal"}) && written_unit_size(heading.unit, "m"))
      found.push_back(column);
  }
  if (found.size() != 2 || table.headings()[found[0]].unit != table.headings()[found[1]].unit)
    return {};
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (!is_number_cell(table.cell(row, found[0])) || !is_number_cell(table.cell(row, found[1])))
      continue;
    if (table.number(row, found[0]) > table.number(row, found[1])) std::swap(found[0], found[1]);
    break;
  }
  return std::pair(found[0], found[1]);
}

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
      is_phi_heading,
      [](const Heading& heading) {
        return mentions(heading, {"sieve", "mesh", "tamis", "tamiz", "sieb", "screen"});
      },
      [](const Heading& heading) { return written_unit_size(heading.unit, "m") != 0.0254; }};
  std::vector<std::size_t> left;
  for (std::size_t column = 0; column < headings.size(); ++column) {
    const Heading& heading = headings[column];
    const bool is_amount = amounts_named_by(heading) != SieveAmounts::detect ||
                           heading.unit == "%" || written_unit_size(heading.unit, "kg") ||
                           mentions(heading, {"mass", "weight"});
    if (!is_amount || written_unit_size(heading.unit, "m")) left.push_back(column);
  }
  for (const auto& shows : signs) {
    const auto lacks = [&](std::size_t column) { return !shows(headings[column]); };
    if (!std::ranges::all_of(left, lacks)) std::erase_if(left, lacks);
  }
  if (left.size() == 1) return left[0];
  if (table.may_lack_header() && (headings.size() == 2 || table.rows() == 1)) return 0;
  table.fail(table.header_line(),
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
  if (mentions(heading, {"pass", "finer", "undersize", "tamisat", "durchgang", "pasa",
                         "smallerthan", "lessthan", "through"}))
    return SieveAmounts::passing;
  if (mentions(heading, {"coarser", "oversize"})) return SieveAmounts::cumulative_retained;
  if (!mentions(heading, {"retain", "reten", "retid", "refus", "ckstand", "residue", "trattenut"}))
    return SieveAmounts::detect;
  return mentions(heading, {"cum", "kum", "sum", "total"}) ? SieveAmounts::cumulative_retained
                                                           : SieveAmounts::retained;
}

bool is_summary_label(std::string_view cell) {
  constexpr std::array<std::string_view, 17> words{
      "sum", "summe", "somme",  "σ",  "mean", "average", "avg", "moyenne", "median",
      "std", "stdev", "stddev", "sd", "min",  "minimum", "max", "maximum"};
  const std::string word = folded_name(cell);
  return word.starts_with("total") || word.starts_with("subtotal") || word.starts_with("sumof") ||
         word.starts_with("gesamt") || word == "standarddeviation" ||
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
  // So do "sigma3" and "sigma3'".
  const auto is_spelled_otherwise = [&](std::size_t column) {
    return lower_case(table.headings()[column].name) != lower_case(split_heading(name).name) &&
           lower_case(table.whole_heading(column).name) != lower_case(split_heading(name).name);
  };
  if (!std::ranges::all_of(found, is_spelled_otherwise)) std::erase_if(found, is_spelled_otherwise);
  if (found.size() == 1) return found[0];
  table.fail(
      table.header_line(),
      found.empty()
          ? fmt::format("no column is named {}; set {} to one of {}", quoted_excerpt(name), key,
                        table.describe_columns())
          : fmt::format("columns {} and {} are both named {}; set {} to one of those numbers",
                        found[0] + 1, found[1] + 1, quoted_excerpt(name), key));
}

SizeColumn::SizeColumn(const TextTable& table, const SizeTableSettings& settings, bool are_sieves)
    : table_(table), are_sieves_(are_sieves) {
  const auto bounds =
      are_sieves && settings.size_column.empty() ? find_bound_columns(table) : std::nullopt;
  column_ = bounds ? bounds->first : find_size_column(table, settings);
  if (bounds) second_ = bounds->second;
  const Heading& heading = table.headings()[column_];
  const bool names_radii = mentions(heading, {"radi", "rayon"}) || folded_name(heading.name) == "r";
  holds_radii_ = settings.size_is.empty() ? names_radii : settings.size_is == "radius";
  // A header may be a unit alone.
  unit_ =
      heading.unit.empty() && written_unit_size(heading.name, "m") ? heading.name : heading.unit;
  unit_size_ = written_unit_size(unit_, "m");
  if (!unit_size_) bare_kind_ = bare_size_kind(table.whole_heading(column_));
  if (holds_sieve_numbers()) series_ = series_named_by(table.whole_heading(column_));
  if (!settings.size_unit.empty()) take_unit_key(settings.size_unit);
}

void SizeColumn::take_unit_key(const std::string& key) {
  const std::optional<double> given = written_unit_size(key, "m");
  const auto series = std::ranges::find(sieve_series_keys, lower_case(key));
  if (!given && key != "phi" && series == sieve_series_keys.end()) {
    table_.fail(
        table_.header_line(),
        R"(size_unit must be a unit of length, such as "mm" or "um", or else "phi", "astm", "tyler" or "bs")");
  }
  if (series != sieve_series_keys.end()) {
    series_ = static_cast<SieveSeries>(series - sieve_series_keys.begin());
    if (!unit_size_) bare_kind_ = SizeTerm::Kind::sieve_number;
    return;
  }
  if (unit_size_ && unit_size_ != given) {
    table_.fail(table_.header_line(),
                fmt::format("column {} is in {}, not in {}; leave size_unit out",
                            table_.describe(column_), unit_, key));
  }
  unit_ = key;
  unit_size_ = given;
  bare_kind_ = given ? SizeTerm::Kind::bare : SizeTerm::Kind::phi;
}

bool SizeColumn::holds_sieve_numbers() const {
  return bare_kind_ == SizeTerm::Kind::sieve_number || bare_kind_ == SizeTerm::Kind::mesh;
}

SizeTerm::Kind SizeColumn::kind_of(const SizeTerm& term) const {
  return term.kind == SizeTerm::Kind::bare ? bare_kind_ : term.kind;
}

double SizeColumn::number_of(const SizeTerm& term, std::size_t row, std::size_t column) const {
  return term.fraction + (term.number.empty() ? 0 : table_.number_in(term.number, row, column));
}

/// "No. 4" is ASTM's way to write a sieve. "Mesh" is everybody's, so the numbers must tell.
SieveSeries SizeColumn::fitting_series() const {
  std::vector<SieveSeries> left{SieveSeries::astm, SieveSeries::tyler, SieveSeries::british};
  std::vector<std::pair<double, std::size_t>> numbers;
  bool says_mesh = false;
  for (std::size_t row = 0; row < table_.rows(); ++row) {
    const std::optional<SizeLabel> label = parse_size_label(table_.cell(row, column_));
    if (!label) continue;
    for (const SizeTerm& term : {label->first, label->second}) {
      const SizeTerm::Kind kind = kind_of(term);
      const double number = std::abs(number_of(term, row, column_));
      if ((kind != SizeTerm::Kind::mesh && kind != SizeTerm::Kind::sieve_number) || number == 0)
        continue;
      says_mesh = says_mesh || kind == SizeTerm::Kind::mesh || bare_kind_ == SizeTerm::Kind::mesh;
      numbers.emplace_back(number, row);
      std::erase_if(left, [&](SieveSeries series) { return !numbered_aperture(series, number); });
    }
  }
  if (left.empty() || (left[0] == SieveSeries::astm && !says_mesh)) return SieveSeries::astm;
  for (const auto& [number, row] : numbers) {
    for (const SieveSeries other : left) {
      if (numbered_aperture(other, number) == numbered_aperture(left[0], number)) continue;
      table_.fail(table_.line(row),
                  fmt::format(R"(sieve {} may be {:g} or {:g} mm; set size_unit = "{}" or "{}")",
                              number, 1e3 * numbered_aperture(left[0], number).value_or(0),
                              1e3 * numbered_aperture(other, number).value_or(0),
                              sieve_series_keys.at(static_cast<std::size_t>(left[0])),
                              sieve_series_keys.at(static_cast<std::size_t>(other))));
    }
  }
  return left[0];
}

double SizeColumn::term_radius(const SizeTerm& term, std::size_t row, std::size_t column) const {
  using enum SizeTerm::Kind;
  const SizeTerm::Kind kind = kind_of(term);
  const double number = number_of(term, row, column);
  const std::string_view cell = table_.cell(row, column);
  const auto fail = [&](const std::string& cause) { table_.fail(table_.line(row), cause); };
  if (number == 0 && kind != phi) return 0;
  double size = number * (kind == length ? term.unit_size : unit_size_.value_or(NAN));
  if (kind == phi) {
    size = 1e-3 * std::exp2(-number);
  } else if (kind == sieve_number || kind == mesh) {
    if (!series_) series_ = fitting_series();
    size = numbered_aperture(*series_, number).value_or(0);
    if (size == 0) {
      fail(fmt::format(
          R"(the series "{}" has no sieve {}; give its aperture, or set size_unit to "astm", "tyler", "bs" or a unit of length)",
          sieve_series_keys.at(static_cast<std::size_t>(*series_)), number));
    }
  } else if (kind == fraction && unit_size_ && unit_size_ != 0.0254) {
    fail(fmt::format(R"({0} may be in inches or a class in {1}; write "{0} in" or "{2}")", cell,
                     unit_, respelled(cell, {{"/", " - "}})));
  } else if (kind == inches || kind == fraction) {
    size = are_sieves_ ? inch_aperture(number) : 0.0254 * number;
  } else if (kind == bare && !unit_size_) {
    fail(
        fmt::format(R"(column {} has {}, so {} may be in m, mm or um; set size_unit = "mm", say{})",
                    table_.describe(column),
                    unit_.empty() ? "no unit" : "the unknown unit " + quoted_excerpt(unit_), cell,
                    are_sieves_ ? R"(, or "astm" for the numbers of sieves)" : ""));
  }
  if (!(size >= 1e-12 && size <= 1e6))
    fail(fmt::format("the size is {:g} m, but must be from 1e-12 to 1e6 m", size));
  return holds_radii_ ? size : size / 2;
}

double SizeColumn::radius(std::size_t row, std::size_t column) const {
  const std::optional<SizeLabel> label = parse_size_label(table_.cell(row, column));
  // A gap, or an error.
  if (!label) return table_.number(row, column);
  if (label->kind != SizeLabel::Kind::single) {
    table_.fail(table_.line(row),
                quoted_excerpt(table_.cell(row, column)) +
                    " is a class; give one size a row, or masses by class as sieve_curve");
  }
  return term_radius(label->first, row, column);
}

std::optional<SieveClass> SizeColumn::class_of_two_columns(std::size_t row) const {
  const auto bound = [&](std::size_t column, double open) {
    const std::optional<SizeLabel> label = parse_size_label(table_.cell(row, column));
    return label ? term_radius(label->first, row, column) : open;
  };
  const double low = bound(column_, 0);
  const double high = bound(second_.value_or(column_), HUGE_VAL);
  if (low == 0 && std::isinf(high)) return {};
  if (low >= high)
    table_.fail(table_.line(row), "the bounds of this class are not in the order of the others");
  return SieveClass{std::isinf(high) ? SizeLabel::Kind::above : SizeLabel::Kind::range, low, high};
}

std::optional<SieveClass> SizeColumn::size_class(std::size_t row) const {
  using enum SizeLabel::Kind;
  if (second_) return class_of_two_columns(row);
  std::optional<SizeLabel> label = parse_size_label(table_.cell(row, column_));
  if (!label) return {};
  const bool is_phi = kind_of(label->first) == SizeTerm::Kind::phi;
  // "-200" is what passes that sieve.
  if (label->kind == single && !is_phi && label->first.number.starts_with('-')) {
    label->kind = below;
    label->first.number.erase(0, 1);
  }
  const double first = term_radius(label->first, row, column_);
  if (label->kind == single) return SieveClass{single, first, first};
  if (label->kind == range) {
    const double second = term_radius(label->second, row, column_);
    return SieveClass{range, std::min(first, second), std::max(first, second)};
  }
  return (label->kind == below) != is_phi ? SieveClass{below, 0, first}
                                          : SieveClass{above, first, HUGE_VAL};
}

std::string SizeColumn::describe() const {
  constexpr std::array<const char*, 3> series{"ASTM E11", "Tyler", "BS 410"};
  const std::string numbered = series_ ? fmt::format(", with sieve numbers after {}",
                                                     series.at(static_cast<std::size_t>(*series_)))
                                       : "";
  return fmt::format("Column {}{} is read as {}{}{}", table_.describe(column_),
                     second_ ? " with " + table_.describe(*second_) : "",
                     holds_radii_ ? "radii" : "diameters",
                     bare_kind_ == SizeTerm::Kind::phi ? " in phi"
                     : unit_size_                      ? " in " + unit_
                                                       : "",
                     numbered);
}

}  // namespace arenite::io
