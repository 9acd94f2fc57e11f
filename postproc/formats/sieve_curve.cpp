#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "postproc/formats/size_column.hpp"
#include "postproc/formats/table_cells.hpp"

namespace arenite::postproc {
namespace {

constexpr std::size_t most_sieves = 10000;
/// Of the mass: more than this beyond the last sieve is not left out unasked.
constexpr double largest_share_dropped = 0.1;
/// What rounding may add to a sum of shares, or take from it.
constexpr double share_rounding = 0.015;

struct Sieve {
  double radius = 0;  ///< m; 0 for the pan
  double amount = 0;
  std::size_t line = 0;
};

/// A row that starts with a sieve's number, as in "#200", is no comment.
std::string with_sieve_numbers(std::string_view text) {
  std::string plain(text);
  for (std::size_t at = plain.find("\n#"); at != std::string::npos;
       at = plain.find("\n#", at + 1)) {
    const std::size_t end = plain.find_first_not_of("0123456789", at + 2);
    if (end > at + 2 && end != std::string::npos && plain[end] != '.') plain[at + 1] = 'N';
  }
  return plain;
}

class SieveCurveParser {
 public:
  SieveCurveParser(std::string_view text, const std::string& file,
                   const SizeTableSettings& settings)
      : file_(file),
        settings_(settings),
        table_(with_sieve_numbers(text), file, settings.decimal),
        sizes_(table_, settings),
        column_(find_amount_column()),
        heading_(table_.headings()[column_]),
        is_percent_(written_unit_size(heading_.unit, "") == 0.01 ||
                    heading_.name.find('%') != std::string::npos ||
                    mentions(heading_, {"percent"})) {}

  MeasuredSizes parse() {
    read_sieves();
    const SieveAmounts amounts =
        settings_.amounts == SieveAmounts::detect ? detect_amounts() : settings_.amounts;
    if (amounts == SieveAmounts::retained) {
      accumulate();
    } else {
      take_cumulative(amounts == SieveAmounts::passing);
    }
    constexpr std::array<const char*, 4> words{"", "passing", "retained on each sieve",
                                               "retained on each sieve and those above it"};
    measured_.notes.push_back(fmt::format("{}, and column {} as the mass {}.", sizes_.describe(),
                                          table_.describe(column_),
                                          words[static_cast<int>(amounts)]));
    bound_curve();
    return std::move(measured_);
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw std::invalid_argument(file_ + ": " + cause);
  }

  [[noreturn]] void ask_for_amounts(const std::string& cause) const {
    fail(
        fmt::format(R"(column {} {}; set amounts = "passing", "retained" or "cumulative_retained")",
                    table_.describe(column_), cause));
  }

  /// A laboratory's sheet has several that say the same; the passing one needs no sums.
  [[nodiscard]] std::size_t find_amount_column() const {
    const std::vector<Heading>& headings = table_.headings();
    if (headings.size() < 2)
      fail("a sieve curve has two columns or more; give a list of sizes as diameter_list");
    if (!settings_.amount_column.empty()) {
      const std::size_t column = column_for_key(table_, "amount_column", settings_.amount_column);
      if (column == sizes_.place()) fail("amount_column names the column of the sizes");
      return column;
    }
    if (headings.size() == 2) return 1 - sizes_.place();
    for (const SieveAmounts amounts :
         {SieveAmounts::passing, SieveAmounts::retained, SieveAmounts::cumulative_retained}) {
      if (settings_.amounts != SieveAmounts::detect && settings_.amounts != amounts) continue;
      std::vector<std::size_t> found;
      for (std::size_t column = 0; column < headings.size(); ++column) {
        if (amounts_named_by(headings[column]) == amounts) found.push_back(column);
      }
      if (found.size() == 1) return found[0];
      if (!found.empty()) break;
    }
    fail("it is not clear which column holds the amounts; set amount_column to one of " +
         table_.describe_columns());
  }

  template <class Test>
  [[nodiscard]] bool is_labelled(std::size_t row, const Test& test) const {
    return test(table_.cell(row, sizes_.place())) ||
           (!is_number_cell(table_.cell(row, sizes_.place())) && test(table_.cell(row, 0)));
  }

  void read_sieves() {
    if (table_.rows() > most_sieves)
      fail("there are over 10,000 sieves; give a list of sizes as diameter_list");
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      if (is_labelled(row, is_summary_label)) continue;
      const double amount = table_.number(row, column_);
      if (std::isnan(amount)) {
        if (table_.cell(row, sizes_.place()).find_first_of("0123456789.") == 0)
          blank_rows_.push_back(row);
        continue;
      }
      const bool is_pan = is_labelled(row, is_pan_cell);
      if (!is_pan &&
          table_.cell(row, sizes_.place()).find_first_of("0123456789") == std::string::npos) {
        table_.fail(table_.line(row), "this row has no aperture; write 0 if it is the pan");
      }
      const double radius = is_pan ? 0 : sizes_.radius(row, sizes_.place());
      if (amount < 0 || amount > 1e100)
        table_.fail(table_.line(row), fmt::format("the amount {} is out of range", amount));
      sieves_.push_back({radius, amount, table_.line(row)});
    }
    std::ranges::stable_sort(sieves_, {}, &Sieve::radius);
    if (const auto twin = std::ranges::adjacent_find(sieves_, {}, &Sieve::radius);
        twin != sieves_.end()) {
      table_.fail(twin[1].line, fmt::format("this aperture is on line {} too", twin->line));
    }
    for (const Sieve& sieve : sieves_) sum_ += sieve.amount;
    if (sum_ == 0 || sieves_.back().radius == 0)
      fail(fmt::format("column {} holds no mass on any sieve", table_.describe(column_)));
    if (sieves_.front().radius > 0) return;
    pan_ = sieves_.front().amount;
    sieves_.erase(sieves_.begin());
  }

  [[nodiscard]] SieveAmounts detect_amounts() const {
    const bool rises = std::ranges::is_sorted(sieves_, {}, &Sieve::amount) && pan_.value_or(0) == 0;
    const bool falls = std::ranges::is_sorted(sieves_, std::greater(), &Sieve::amount) &&
                       pan_.value_or(HUGE_VAL) >= sieves_.front().amount;
    const bool is_whole =
        std::abs(sum_ / 100 - 1) <= share_rounding || std::abs(sum_ - 1) <= share_rounding;
    const SieveAmounts named = amounts_named_by(heading_);
    if (named == SieveAmounts::retained && falls && !is_whole && sieves_.size() > 2) {
      ask_for_amounts("grows towards the fine sieves, so it may be cumulative or not");
    }
    if (named != SieveAmounts::detect) return named;
    const double top = sieves_.back().amount;
    if (rises && (top == 100 || top == 1) && !is_whole) return SieveAmounts::passing;
    // A passing curve with a slip in it also rises and falls, but does not end low.
    const bool ends_low = 2 * top < std::ranges::max(sieves_, {}, &Sieve::amount).amount;
    const bool starts_low =
        2 * sieves_.front().amount < std::ranges::max(sieves_, {}, &Sieve::amount).amount;
    if (ends_low && starts_low) return SieveAmounts::retained;
    ask_for_amounts("does not say whether it is passing or retained");
  }

  void add_point(double radius, double passing) {
    measured_.sieves.radii.push_back(radius);
    measured_.sieves.passing.push_back(std::clamp(passing, 0.0, 1.0));
  }

  void accumulate() {
    if (is_percent_ && sum_ > 100 * (1 + 3 * share_rounding))
      ask_for_amounts(fmt::format("adds up to {:.4g} %", sum_));
    // Percentages that fall short leave the rest to the pan.
    const double rest = is_percent_ && !pan_ && sum_ < 100 * (1 - share_rounding) ? 100 - sum_ : 0;
    for (const std::size_t row : blank_rows_) {
      const double radius = sizes_.radius(row, sizes_.place());
      const auto next = std::ranges::lower_bound(sieves_, radius, {}, &Sieve::radius);
      if (radius > 0 && (next == sieves_.end() || next->radius > radius))
        sieves_.insert(next, {radius, 0, table_.line(row)});
    }
    double below = pan_.value_or(rest);
    for (const Sieve& sieve : sieves_) {
      add_point(sieve.radius, below / (sum_ + rest));
      below += sieve.amount;
    }
  }

  void take_cumulative(bool is_passing) {
    const double most =
        std::max(std::ranges::max(sieves_, {}, &Sieve::amount).amount, pan_.value_or(0));
    const bool has_own_total =
        written_unit_size(heading_.unit, "kg") || (!is_passing && !is_percent_ && pan_ == most);
    const double whole = has_own_total                                ? most
                         : most <= 1 + share_rounding && !is_percent_ ? 1
                                                                      : 100;
    for (const Sieve& sieve : sieves_) {
      if (sieve.amount > whole * (1 + share_rounding)) {
        table_.fail(sieve.line,
                    fmt::format("{} is over 100 %; for masses, give their unit in the header",
                                sieve.amount));
      }
      add_point(sieve.radius, is_passing ? sieve.amount / whole : 1 - sieve.amount / whole);
      if (const auto& passing = measured_.sieves.passing;
          passing.size() > 1 && passing.back() < passing[passing.size() - 2]) {
        table_.fail(
            sieve.line,
            R"(less passes this sieve than a finer one; check the numbers, and the key `amounts`)");
      }
    }
  }

  /// What passed the finest sieve, or stayed on the coarsest, has no known size.
  void note_dropped(double share, const char* side, double radius, const char* key, bool is_given) {
    if (share < 1e-9) return;
    const std::string fact =
        fmt::format("{:.3g} % of the mass is {} than {:.4g} mm", 100 * share, side, 2e3 * radius);
    if (is_given) return measured_.notes.push_back(fact + " and is left out.");
    if (share > largest_share_dropped) {
      fail(
          fmt::format("{}, with no sieve to bound its size; set {} beyond that to keep it, or to "
                      "that or within it to leave it out",
                      fact, key));
    }
    measured_.warnings.push_back(
        fmt::format("{}: {} and is left out; the key {} can keep it.", file_, fact, key));
  }

  void bound_curve() {
    dem::Grading whole = measured_.sieves;
    const double low = settings_.smallest_diameter.value_or(2 * whole.radii.front()) / 2;
    const double high = settings_.largest_diameter.value_or(2 * whole.radii.back()) / 2;
    // A bound that only rounding parts from a sieve is that sieve.
    constexpr double apart = 1 + 1e-9;
    if (low * apart < whole.radii.front()) {
      whole.radii.insert(whole.radii.begin(), low);
      whole.passing.insert(whole.passing.begin(), 0);
    }
    if (high > whole.radii.back() * apart) {
      whole.radii.push_back(high);
      whole.passing.push_back(1);
    }
    const double from = whole.passing_at(low);
    const double to = whole.passing_at(high);
    note_dropped(from, "finer", low, "smallest_diameter", settings_.smallest_diameter.has_value());
    note_dropped(1 - to, "coarser", high, "largest_diameter",
                 settings_.largest_diameter.has_value());
    if (to - from < 1e-9) fail("no mass lies between smallest_diameter and largest_diameter");
    dem::Grading& grading = measured_.sizes.grading;
    grading = {{low}, {0}};
    whole.radii.push_back(HUGE_VAL);
    whole.passing.push_back(1);
    for (std::size_t i = 0; i < whole.radii.size() && grading.passing.back() < 1; ++i) {
      const bool is_last = whole.radii[i] * apart >= high;
      if (!is_last && whole.radii[i] <= grading.radii.back() * apart) continue;
      const double share = is_last ? 1 : (whole.passing[i] - from) / (to - from);
      // Empty sieves at the fine end are no part of the range.
      if (share <= 0) grading = {};
      grading.radii.push_back(is_last ? high : whole.radii[i]);
      grading.passing.push_back(share > 1 - 1e-12 ? 1 : std::max(share, 0.0));
    }
    if (grading.radii.back() > widest_size_ratio * grading.radii.front()) {
      fail("the sizes differ over 10,000-fold; check them, or set smallest_diameter");
    }
    measured_.sizes.kind = dem::SizeDistribution::Kind::graded;
  }

  std::string file_;
  const SizeTableSettings& settings_;
  TextTable table_;
  SizeColumn sizes_;
  std::size_t column_;  ///< of the amounts
  Heading heading_;
  bool is_percent_;
  std::vector<Sieve> sieves_;            ///< from fine to coarse, without the pan
  std::vector<std::size_t> blank_rows_;  ///< of sieves that retain nothing, or were not read
  std::optional<double> pan_;
  double sum_ = 0;  ///< of the amounts, with the pan's
  MeasuredSizes measured_;
};

}  // namespace

MeasuredSizes parse_sieve_curve(std::string_view text, const std::string& file,
                                const SizeTableSettings& settings) {
  return SieveCurveParser(text, file, settings).parse();
}

}  // namespace arenite::postproc
