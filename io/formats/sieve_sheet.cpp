#include "io/formats/sieve_sheet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "io/formats/lines.hpp"
#include "io/formats/table_cells.hpp"

namespace arenite::io {
namespace {

constexpr std::size_t most_sieves = 10000;

bool names_whole_mass(const Heading& label) {
  return mentions(label, {"einwaage"}) ||
         (mentions(label, {"total", "initial", "original", "sample", "dry"}) &&
          mentions(label, {"mass", "weight", "wt"}) &&
          !mentions(label, {"wet", "moist", "after", "container", "tare", "pan", "dish"}));
}

/// What laboratories work out under the sieves.
bool is_derived_label(std::string_view cell) {
  const Heading label = split_heading(cell);
  const std::string word = folded_name(label.name);
  const bool is_percentile = word.size() == 3 && word[0] == 'd' && is_number_cell(word.substr(1));
  return is_summary_label(cell) || is_percentile || word == "cu" || word == "cc" || word == "fm" ||
         names_whole_mass(label) || mentions(label, {"modulus", "coefficient", "uniformity"}) ||
         (mentions(label, {"loss", "verlust"}) && !mentions(label, {"wash"}));
}

/// As in "Total dry mass (g): 500" above the table.
void find_stated_mass(const TextTable& table, const std::string& unit, SieveSheet& sheet) {
  if (!written_unit_size(unit, "kg")) return;
  for (const TextTable::Row& row : table.preamble()) {
    const std::vector<std::string> words = split_cells(respelled(row.text, {{", ", " "},
                                                                            {";", " "},
                                                                            {":", " "},
                                                                            {"=", " "},
                                                                            {"),", " "},
                                                                            {",,", " "},
                                                                            {"(", " "},
                                                                            {")", " "},
                                                                            {"[", " "},
                                                                            {"]", " "}}),
                                                       ' ');
    if (!names_whole_mass({row.text, ""}) || std::ranges::count(words, unit) != 1 ||
        std::ranges::count_if(words, is_number_cell) != 1) {
      continue;
    }
    const std::string& word = *std::ranges::find_if(words, is_number_cell);
    if (const auto mass = parse_real(respelled(word, {{",", "."}})))
      sheet.totals.emplace_back(*mass, row.line);
  }
}

/// Among rows that start with plain numbers, "# 4" may as well be one that was struck out.
void doubt_hash_row(const TextTable& table, const SizeColumn& sizes, std::size_t row,
                    const SieveClass& size) {
  const std::string_view cell = table.cell(row, 0);
  const std::optional<SizeLabel> label = parse_size_label(cell);
  if (!cell.starts_with('#') || !label) return;
  const double number = parse_real(label->first.number).value_or(0);
  const double aperture = numbered_aperture(SieveSeries::astm, number).value_or(0);
  if (sizes.place() > 0 && std::abs(aperture / (2 * size.low) - 1) < 0.1) return;
  std::size_t plain = 0;
  std::size_t hashed = 0;
  for (std::size_t other = 0; other < table.rows(); ++other) {
    plain += is_number_cell(table.cell(other, 0)) && table.cell(other, 0) != "0";
    hashed += table.cell(other, 0).starts_with('#');
  }
  if (plain == 0 || (sizes.holds_sieve_numbers() && hashed >= plain)) return;
  table.fail(
      table.line(row),
      fmt::format(
          R"({0} may be a sieve's number or start a comment; write "No. {1}" for the sieve, or "## {1}" to leave the row out)",
          quoted_excerpt(cell), label->first.number));
}

double sum_of_rows(const SieveSheet& sheet) {
  double sum = 0;
  for (const SieveRow& row : sheet.rows) sum += std::isnan(row.amount) ? 0 : row.amount;
  return sum;
}

void refuse_overlaps(const std::vector<SieveRow>& rows, const TextTable& table) {
  for (const SieveRow& row : rows) {
    if (row.size.kind == SizeLabel::Kind::single || !(row.amount > 0)) continue;
    for (const SieveRow& other : rows) {
      // Rounding may shift a bound: 0.063 and 0.0625.
      if (&other == &row || !(other.amount > 0) || other.size.low < row.size.low ||
          1.02 * other.size.low >= row.size.high)
        continue;
      if (other.size.high == 0) continue;
      table.fail(
          other.line,
          fmt::format(
              R"(this size lies within the class on line {}; if the amounts are sums, set amounts = "passing" or "cumulative_retained")",
              row.line));
    }
  }
}

}  // namespace

SieveSheet read_sieve_sheet(const TextTable& table, const SizeColumn& sizes,
                            const AmountColumn& amounts) {
  if (table.rows() > most_sieves)
    throw std::invalid_argument(
        table.file() + ": there are over 10,000 sieves; give a list of sizes as diameter_list");
  SieveSheet sheet;
  find_stated_mass(table, amounts.heading().unit, sheet);
  bool is_past_total = false;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::size_t line = table.line(row);
    const std::string_view own = table.cell(row, sizes.place());
    const std::string_view first = table.cell(row, 0);
    const auto is_labelled = [&](const auto& test) {
      for (std::size_t column = 0; column < table.headings().size(); ++column) {
        // Beside an aperture, later words are remarks.
        if ((column == 0 || !parse_size_label(own)) && test(table.cell(row, column))) return true;
      }
      return false;
    };
    const bool is_total = is_labelled([](std::string_view cell) {
      const std::string word = folded_name(cell);
      return word.starts_with("total") || word.starts_with("sum") || word == "σ";
    });
    if (is_labelled(is_derived_label)) {
      if (is_total && !is_past_total && !amounts.is_gross() && is_number_cell(amounts.cell(row)))
        sheet.totals.emplace_back(amounts.amount(row), line);
      is_past_total = is_past_total || is_total;
      sheet.other_lines.push_back(line);
      continue;
    }
    std::optional<SieveClass> size = sizes.size_class(row);
    if (!size && (is_pan_cell(own) || is_pan_cell(first) ||
                  (is_missing_cell(own) && is_labelled(is_pan_cell))))
      size = SieveClass{};
    // "Pan" beside the aperture of the sieve above it.
    if (size && size->kind == SizeLabel::Kind::single && sizes.place() > 0 &&
        folded_name(first) == "pan")
      size = SieveClass{};
    if (size && size->kind == SizeLabel::Kind::single)
      is_past_total = is_past_total && size->low == 0;
    if (!size) {
      if (is_missing_cell(amounts.cell(row)) && own.find_first_of("0123456789") != 0) continue;
      const bool is_bare_total = own.empty() && first.empty() && row + 1 == table.rows() &&
                                 !amounts.is_gross() &&
                                 std::abs(amounts.amount(row) / sum_of_rows(sheet) - 1) < 1e-3;
      if (is_bare_total || (is_past_total && own.find_first_of("0123456789") != 0)) {
        sheet.other_lines.push_back(line);
        continue;
      }
      table.fail(line, own.empty() ? "this row has no aperture; write 0 if it is the pan"
                                   : quoted_excerpt(own) +
                                         " is no aperture, sieve or class; write 0 if it is the "
                                         "pan, or put a # before the row to leave it out");
    }
    doubt_hash_row(table, sizes, row, *size);
    const double amount = amounts.amount(row);
    if (amount < 0 || amount > 1e100)
      table.fail(line, fmt::format("the amount {} is out of range", amount));
    if (std::isnan(amount) && size->low > 0) sheet.blank_lines.push_back(line);
    sheet.rows.push_back({*size, amount, line});
  }
  if (!table.commented_rows().empty()) {
    sheet.warnings.push_back(fmt::format("{}: numbers behind a # are left out, on {}.",
                                         table.file(), show_lines(table.commented_rows())));
  }
  return sheet;
}

std::vector<Sieve> sieve_stack(const SieveSheet& sheet, SieveAmounts amounts,
                               const TextTable& table) {
  using enum SizeLabel::Kind;
  if (amounts == SieveAmounts::retained) refuse_overlaps(sheet.rows, table);
  std::vector<Sieve> stack;
  // These count only where no row has that aperture.
  std::vector<Sieve> implied;
  for (const auto& [size, amount, line] : sheet.rows) {
    const bool has_top = size.kind == range || size.kind == below;
    if (std::isnan(amount)) {
      if (amounts == SieveAmounts::retained && size.low > 0) implied.push_back({size.low, 0, line});
    } else if (amounts == SieveAmounts::passing) {
      if (size.kind != above)
        (size.kind == below ? implied : stack).push_back({size.high, amount, line});
    } else {
      (size.kind == above && amount == 0 ? implied : stack).push_back({size.low, amount, line});
      if (amounts == SieveAmounts::retained && has_top) implied.push_back({size.high, 0, line});
    }
  }
  const auto is_class = [](const SieveRow& row) { return row.size.kind == range; };
  if (amounts != SieveAmounts::detect && std::ranges::any_of(sheet.rows, is_class)) {
    // The sums start from nothing at the outer bound of the classes.
    const SieveRow& finest =
        *std::ranges::min_element(sheet.rows, {}, [](const SieveRow& row) { return row.size.low; });
    const SieveRow& coarsest = *std::ranges::max_element(
        sheet.rows, {}, [](const SieveRow& row) { return row.size.high; });
    if (amounts == SieveAmounts::passing && is_class(finest))
      implied.push_back({finest.size.low, 0, finest.line});
    if (amounts == SieveAmounts::cumulative_retained && is_class(coarsest))
      implied.push_back({coarsest.size.high, 0, coarsest.line});
  }
  for (const Sieve& sieve : implied) {
    if (std::ranges::none_of(stack, [&](const Sieve& other) {
          return std::abs(other.radius - sieve.radius) <= 0.02 * sieve.radius;
        }))
      stack.push_back(sieve);
  }
  std::ranges::stable_sort(stack, {}, &Sieve::radius);
  if (const auto twin = std::ranges::adjacent_find(stack, {}, &Sieve::radius); twin != stack.end())
    table.fail(twin[1].line, fmt::format("this aperture is on line {} too", twin->line));
  return stack;
}

}  // namespace arenite::io
