#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "io/formats/sieve_sheet.hpp"
#include "io/formats/table_cells.hpp"

namespace arenite::io {
namespace {

/// Of the mass: more than this beyond the last sieve is not left out unasked.
constexpr double largest_share_dropped = 0.1;
/// What rounding may add to a sum of shares, or take from it.
constexpr double share_rounding = 0.015;

class SieveCurveParser {
 public:
  SieveCurveParser(std::string_view text, const std::string& file,
                   const SizeTableSettings& settings)
      : file_(file),
        settings_(settings),
        table_(with_quoted_labels(text), file, settings.decimal),
        sizes_(table_, settings, true),
        column_(table_, settings, sizes_),
        heading_(column_.heading()),
        is_percent_(written_unit_size(heading_.unit, "") == 0.01 ||
                    heading_.name.find('%') != std::string::npos ||
                    mentions(heading_, {"percent"})),
        sheet_(read_sieve_sheet(table_, sizes_, column_)) {}

  MeasuredSizes parse() {
    measured_.warnings = sheet_.warnings;
    const SieveAmounts amounts =
        settings_.amounts == SieveAmounts::detect ? detect_amounts() : settings_.amounts;
    stack_sieves(amounts);
    if (amounts == SieveAmounts::retained) {
      accumulate();
    } else {
      take_cumulative(amounts == SieveAmounts::passing);
    }
    constexpr std::array<const char*, 4> words{"", "passing", "retained on each sieve",
                                               "retained on each sieve and those above it"};
    measured_.notes.push_back(fmt::format("{}, and column {} as the mass {}.", sizes_.describe(),
                                          column_.describe(), words[static_cast<int>(amounts)]));
    note_rows(sheet_.other_lines, "Rows that are no sieves are left out");
    note_rows(sheet_.blank_lines, amounts == SieveAmounts::retained
                                      ? "Sieves without an amount are taken as empty"
                                      : "Sieves without an amount are left out");
    bound_curve();
    return std::move(measured_);
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw std::invalid_argument(file_ + ": " + cause);
  }

  [[noreturn]] void ask_for_amounts(const std::string& cause) const {
    table_.fail(
        table_.header_line(),
        fmt::format(R"(column {} {}; set amounts = "passing", "retained" or "cumulative_retained")",
                    column_.describe(), cause));
  }

  void note_rows(const std::vector<std::size_t>& lines, const char* fact) {
    if (!lines.empty()) measured_.notes.push_back(fmt::format("{}: {}.", fact, show_lines(lines)));
  }

  void stack_sieves(SieveAmounts amounts) {
    sieves_ = sieve_stack(sheet_, amounts, table_);
    sum_ = 0;
    pan_.reset();
    for (const Sieve& sieve : sieves_) sum_ += sieve.amount;
    if (sum_ == 0 || sieves_.back().radius == 0)
      fail(fmt::format("column {} holds no mass on any sieve", column_.describe()));
    if (sieves_.front().radius > 0) return;
    pan_ = sieves_.front().amount;
    sieves_.erase(sieves_.begin());
  }

  [[nodiscard]] SieveAmounts detect_amounts() {
    const auto rows_of = [&](SizeLabel::Kind kind) {
      return std::ranges::count_if(sheet_.rows,
                                   [&](const SieveRow& row) { return row.size.kind == kind; });
    };
    const SieveAmounts named =
        column_.is_gross() ? SieveAmounts::retained : amounts_named_by(heading_);
    if (named == SieveAmounts::passing || named == SieveAmounts::cumulative_retained) return named;
    if (rows_of(SizeLabel::Kind::below) > 1 && rows_of(SizeLabel::Kind::single) == 0)
      return SieveAmounts::passing;
    if (rows_of(SizeLabel::Kind::above) > 1) return SieveAmounts::cumulative_retained;
    stack_sieves(SieveAmounts::detect);
    const bool rises = std::ranges::is_sorted(sieves_, {}, &Sieve::amount) && pan_.value_or(0) == 0;
    const bool falls = std::ranges::is_sorted(sieves_, std::greater(), &Sieve::amount) &&
                       pan_.value_or(HUGE_VAL) >= sieves_.front().amount;
    const bool is_whole =
        std::abs(sum_ / 100 - 1) <= share_rounding || std::abs(sum_ - 1) <= share_rounding;
    // Weighings and classes are no sums, and neither are rows that add up to their total.
    const bool adds_up = std::ranges::any_of(sheet_.totals, [&](const auto& total) {
      return std::abs(sum_ / total.first - 1) < share_rounding;
    });
    if (column_.is_gross() || adds_up ||
        (named == SieveAmounts::retained && rows_of(SizeLabel::Kind::range) > 0 && !is_percent_))
      return SieveAmounts::retained;
    if (named == SieveAmounts::retained && falls && !is_whole && sieves_.size() > 2) {
      ask_for_amounts("grows towards the fine sieves, so it may be cumulative or not");
    }
    if (named != SieveAmounts::detect) return named;
    const double top = sieves_.back().amount;
    if (rises && (top == 100 || top == 1) && !is_whole) return SieveAmounts::passing;
    const bool may_be_sums =
        mentions(heading_, {"cum", "kum", "sum"}) || ((rises || falls) && !is_whole);
    if (!may_be_sums &&
        (rows_of(SizeLabel::Kind::range) > 0 || pan_.value_or(0) > sieves_.front().amount))
      return SieveAmounts::retained;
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

  /// Fines that were washed out, or a row that was lost, show in the sheet's own total.
  void check_weighing() {
    const Heading& sizes = table_.headings()[sizes_.place()];
    if (settings_.size_column.empty() && !sizes_.holds(sizes_.place() + 1) &&
        std::ranges::all_of(
            sheet_.rows,
            [](const SieveRow& row) { return row.size.kind != SizeLabel::Kind::range; }) &&
        mentions(sizes, {"midpoint", "midsize", "meansize", "meandiam", "average", "upper"})) {
      table_.fail(table_.header_line(),
                  fmt::format("column {} may not hold the apertures on which the masses stay; give "
                              "the lower bounds of the classes, or confirm it with size_column",
                              table_.describe(sizes_.place())));
    }
    for (const auto& [total, line] : sheet_.totals) {
      if (std::abs(sum_ - total) <= 0.02 * total || (is_percent_ && total == 100 && !pan_))
        continue;
      measured_.warnings.push_back(fmt::format(
          "{}:{}: the total is {:.5g}, but the rows add up to {:.5g}, which is taken as the whole. "
          "If fines were washed out, add them to the pan.",
          file_, line, total, sum_));
    }
  }

  void accumulate() {
    if (is_percent_ && sum_ > 100 * (1 + 3 * share_rounding))
      ask_for_amounts(fmt::format("adds up to {:.4g} %", sum_));
    // Percentages that fall short leave the rest to the pan.
    const double rest = is_percent_ && !pan_ && sum_ < 100 * (1 - share_rounding) ? 100 - sum_ : 0;
    check_weighing();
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
  AmountColumn column_;
  Heading heading_;  ///< of the amounts
  bool is_percent_;
  SieveSheet sheet_;
  std::vector<Sieve> sieves_;  ///< from fine to coarse, without the pan
  std::optional<double> pan_;
  double sum_ = 0;  ///< of the amounts, with the pan's
  MeasuredSizes measured_;
};

}  // namespace

MeasuredSizes parse_sieve_curve(std::string_view text, const std::string& file,
                                const SizeTableSettings& settings) {
  return SieveCurveParser(text, file, settings).parse();
}

}  // namespace arenite::io
