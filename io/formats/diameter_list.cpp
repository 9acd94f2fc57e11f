#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/formats/size_column.hpp"
#include "io/formats/table_cells.hpp"

namespace arenite::io {
namespace {

/// The column that says how often each size occurs, if there is one.
std::optional<std::size_t> find_count_column(const TextTable& table,
                                             const SizeTableSettings& settings) {
  if (!settings.amount_column.empty())
    return column_for_key(table, "amount_column", settings.amount_column);
  const std::vector<Heading>& headings = table.headings();
  for (std::size_t column = 0; column < headings.size(); ++column) {
    if (mentions(headings[column], {"count", "frequency"})) return column;
    if (amounts_named_by(headings[column]) != SieveAmounts::detect) {
      table.fail(table.line(0),
                 fmt::format("column {} is that of a sieve analysis; give the file as sieve_curve",
                             table.describe(column)));
    }
  }
  if (headings.size() == 2 && headings[0].name.empty() && headings[1].name.empty() &&
      settings.size_column.empty()) {
    table.fail(table.line(0),
               "there are two columns and no header; set size_column, and amount_column if one "
               "holds counts");
  }
  return {};
}

}  // namespace

MeasuredSizes parse_diameter_list(std::string_view text, const std::string& file,
                                  const SizeTableSettings& settings) {
  const TextTable table(text, file, settings.decimal);
  const SizeColumn sizes(table, settings);
  const std::optional<std::size_t> counts = find_count_column(table, settings);
  const bool is_one_line = table.rows() == 1 && !counts && settings.size_column.empty() &&
                           table.headings().back().name.empty();
  std::vector<std::pair<double, double>> listed;
  std::vector<std::size_t> gaps;
  double left_out = 0;
  for (std::size_t entry = 0; entry < (is_one_line ? table.headings().size() : table.rows());
       ++entry) {
    const std::size_t row = is_one_line ? 0 : entry;
    if (is_summary_label(table.cell(row, 0))) continue;
    const double radius = sizes.radius(row, is_one_line ? entry : sizes.place());
    if (std::isnan(radius)) {
      gaps.push_back(table.line(row));
      continue;
    }
    const double count = counts ? table.number(row, *counts) : 1;
    if (!(count >= 0 && count < 1e100))
      table.fail(table.line(row), "the count is missing or out of range");
    if (count == 0) continue;
    if (radius == 0) table.fail(table.line(row), "the size is 0, but must be positive");
    if (2 * radius < settings.smallest_diameter.value_or(0) ||
        2 * radius > settings.largest_diameter.value_or(HUGE_VAL)) {
      left_out += count;
    } else {
      listed.emplace_back(radius, count);
    }
  }
  if (listed.empty()) {
    table.fail(table.line(0), left_out > 0
                                  ? "no size lies between smallest_diameter and largest_diameter"
                                  : "the list has no sizes");
  }
  std::ranges::sort(listed);
  if (listed.back().first > widest_size_ratio * listed.front().first) {
    table.fail(table.line(0),
               "the sizes differ over 10,000-fold; check them, or set smallest_diameter");
  }
  MeasuredSizes measured{{.kind = dem::SizeDistribution::Kind::listed}};
  double total = 0;
  for (const auto& [radius, count] : listed) {
    measured.sizes.radii.push_back(radius);
    measured.sizes.counts_up_to.push_back(total += count);
  }
  measured.notes.push_back(
      fmt::format("{}{}: {} sizes from {:.4g} to {:.4g} mm across.", sizes.describe(),
                  counts ? ", with their counts in " + table.describe(*counts) : "", listed.size(),
                  2e3 * listed.front().first, 2e3 * listed.back().first));
  if (!gaps.empty())
    measured.notes.push_back(
        fmt::format("Rows without a size are left out: {}.", show_lines(gaps)));
  if (!table.commented_rows().empty()) {
    measured.warnings.push_back(fmt::format("{}: numbers behind a # are left out, on {}.", file,
                                            show_lines(table.commented_rows())));
  }
  if (left_out > 0) {
    measured.notes.push_back(fmt::format(
        "{:.3g} % of the listed grains lie outside the range of diameters and are left out.",
        100 * left_out / (left_out + total)));
  }
  return measured;
}

}  // namespace arenite::io
