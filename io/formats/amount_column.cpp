#include "io/formats/amount_column.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "io/formats/lines.hpp"
#include "io/formats/table_cells.hpp"

namespace arenite::io {
namespace {

enum class Weighing : std::uint8_t { other, gross, tare, net };

Weighing weighing_named_by(const Heading& heading) {
  const std::string text = lower_case(heading.name + " " + heading.unit);
  const auto has = [&](std::initializer_list<std::string_view> parts) {
    return std::ranges::any_of(parts,
                               [&](auto part) { return text.find(part) != std::string::npos; });
  };
  if (has({"%", "percent"})) return Weighing::other;
  const bool names_vessel = has(
      {"sieve", "tare", "tara", "container", "dish", "pan", "sieb", "tamis", "tamiz", "screen"});
  const bool names_grains = has({"soil", "sample", "retain", "sand", "material", "aggregate",
                                 "sediment", "probe", "ckstand", "refus", "on sieve", "on each"});
  if (has({"net", "without", "minus", "less ", "difference", "ohne"})) return Weighing::net;
  if (has({"gross", "brut"}) ||
      (names_vessel && has({"+", "&", " and ", "_and_", "with", "plus", "incl", " mit "})))
    return Weighing::gross;
  const bool is_mass = written_unit_size(heading.unit, "kg") ||
                       has({"mass", "weight", "wt", "gewicht", "poids", "peso"});
  if (has({"tare", "tara", "empty", "leer"})) return Weighing::tare;
  if (!is_mass) return Weighing::other;
  if (names_vessel && !names_grains)
    return has({"after", "final", "full", "loaded"}) ? Weighing::gross : Weighing::tare;
  return names_grains && amounts_named_by(heading) == SieveAmounts::detect && !has({"cum", "total"})
             ? Weighing::net
             : Weighing::other;
}

/// NaN for a cell that is no number, such as a remark in a closing row.
double number_or_gap(const TextTable& table, std::size_t row, std::size_t column) {
  return is_number_cell(table.cell(row, column)) ? table.number(row, column) : NAN;
}

/// As masses and their percentages are, but for rounding.
bool are_proportional(const TextTable& table, std::size_t first, std::size_t second) {
  std::vector<std::pair<double, double>> pairs;
  std::pair<double, double> sums;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::pair pair(number_or_gap(table, row, first), number_or_gap(table, row, second));
    if (std::isnan(pair.first + pair.second)) continue;
    pairs.push_back(pair);
    sums = {sums.first + pair.first, sums.second + pair.second};
  }
  return !pairs.empty() && std::ranges::all_of(pairs, [&](const auto& pair) {
    return std::abs(pair.first / sums.first - pair.second / sums.second) < 0.006;
  });
}

template <class Test>
std::vector<std::size_t> columns_headed(const TextTable& table, std::vector<std::size_t> columns,
                                        const Test& test) {
  std::erase_if(columns, [&](std::size_t column) { return !test(table.whole_heading(column)); });
  return columns;
}

/// A laboratory's sheet has several that say the same; the passing one needs no sums.
std::size_t find_amount_column(const TextTable& table, const SizeTableSettings& settings,
                               const std::vector<std::size_t>& columns) {
  if (columns.size() == 1) return columns[0];
  using enum SieveAmounts;
  using Sign = std::pair<SieveAmounts, Weighing>;
  for (const Sign& sign : {Sign(passing, Weighing::other), Sign(retained, Weighing::net),
                           Sign(retained, Weighing::other), Sign(retained, Weighing::gross),
                           Sign(cumulative_retained, Weighing::other)}) {
    if (settings.amounts != detect && settings.amounts != sign.first) continue;
    const std::vector<std::size_t> found =
        columns_headed(table, columns, [&](const Heading& heading) {
          const SieveAmounts named = amounts_named_by(heading);
          const Weighing weighing = weighing_named_by(heading);
          if (sign.first != retained) return named == sign.first;
          return weighing == sign.second &&
                 (named == retained || (named == detect && weighing != Weighing::other));
        });
    if (found.empty()) continue;
    if (std::all_of(found.begin() + 1, found.end(), [&](std::size_t other) {
          return table.headings()[other].unit != table.headings()[found[0]].unit &&
                 are_proportional(table, found[0], other);
        })) {
      return found[0];
    }
    break;
  }
  table.fail(table.header_line(),
             "it is not clear which column holds the amounts; set amount_column to one of " +
                 table.describe_columns());
}

}  // namespace

AmountColumn::AmountColumn(const TextTable& table, const SizeTableSettings& settings,
                           const SizeColumn& sizes)
    : table_(table) {
  if (table.headings().size() < 2) {
    throw std::invalid_argument(
        table.file() +
        ": a sieve curve has two columns or more; give a list of sizes as diameter_list");
  }
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < table.headings().size(); ++column) {
    // A form may have columns that were never filled in.
    bool is_filled = table.headings().size() == 2;
    for (std::size_t row = 0; row < table.rows() && !is_filled; ++row)
      is_filled = is_number_cell(table.cell(row, column));
    if (is_filled && !sizes.holds(column)) columns.push_back(column);
  }
  if (settings.amount_column.empty()) {
    column_ = find_amount_column(table, settings, columns);
    if (is_number_cell(table.headings()[column_].name) &&
        table.headings()[sizes.place()].unit.empty()) {
      table.fail(table.header_line(), fmt::format("{} is not known as a sieve; give its aperture, "
                                                  "or set amount_column if this line is the header",
                                                  table.describe(sizes.place())));
    }
  } else {
    column_ = column_for_key(table, "amount_column", settings.amount_column);
    if (sizes.holds(column_))
      table.fail(table.header_line(), "amount_column names the column of the sizes");
  }
  std::erase(columns, column_);
  find_tare(settings, columns);
}

void AmountColumn::find_tare(const SizeTableSettings& settings,
                             const std::vector<std::size_t>& columns) {
  const auto ask = [&](const std::string& cause) {
    table_.fail(table_.header_line(), fmt::format("column {} {}", table_.describe(column_), cause));
  };
  const std::optional<double> unit = written_unit_size(heading().unit, "kg");
  if (settings.tare) {
    if (*settings.tare > 0 && !unit) ask("needs a unit of mass in its heading for the key tare");
    tare_ = *settings.tare / unit.value_or(1);
    return;
  }
  const Weighing weighing = weighing_named_by(heading());
  const std::vector<std::size_t> tares = columns_headed(table_, columns, [](const Heading& other) {
    return weighing_named_by(other) == Weighing::tare;
  });
  if (!settings.tare_column.empty()) {
    tare_column_ = column_for_key(table_, "tare_column", settings.tare_column);
  } else if (weighing == Weighing::gross && tares.size() == 1) {
    tare_column_ = tares[0];
  } else if (weighing == Weighing::gross) {
    ask(R"(may include the sieve's own mass; set tare_column, or tare to one mass for all rows, as in "0 g")");
  } else if (weighing != Weighing::net && !tares.empty()) {
    bool exceeds_tare = true;
    for (std::size_t row = 0; row < table_.rows(); ++row)
      exceeds_tare = exceeds_tare &&
                     !(number_or_gap(table_, row, column_) < number_or_gap(table_, row, tares[0]));
    if (exceeds_tare && heading().unit == table_.headings()[tares[0]].unit) {
      ask(fmt::format(R"(may include the tare or not; set tare_column = {}, or tare = "0 g")",
                      table_.describe(tares[0])));
    }
  }
  if (!tare_column_ || !unit) return;
  tare_scale_ =
      written_unit_size(table_.headings()[*tare_column_].unit, "kg").value_or(*unit) / *unit;
}

double AmountColumn::amount(std::size_t row) const {
  const double gross = table_.number(row, column_);
  if (!is_gross() || std::isnan(gross)) return gross;
  const double tare = tare_column_ ? tare_scale_ * table_.number(row, *tare_column_) : tare_;
  if (std::isnan(tare)) table_.fail(table_.line(row), "this row has no tare");
  // An empty sieve may weigh a little less the second time.
  if (gross < 0.999 * tare)
    table_.fail(table_.line(row), fmt::format("the mass {} is less than the tare {}", gross, tare));
  return std::max(gross - tare, 0.0);
}

std::string AmountColumn::describe() const {
  return table_.describe(column_) + (tare_column_ ? " less " + table_.describe(*tare_column_)
                                     : tare_ > 0  ? " less the tare"
                                                  : "");
}

}  // namespace arenite::io
