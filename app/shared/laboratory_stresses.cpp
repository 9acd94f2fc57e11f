#include "app/shared/laboratory_stresses.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "app/shared/laboratory_load.hpp"
#include "io/formats/lines.hpp"
#include "io/formats/size_column.hpp"

namespace arenite::app {
namespace {

/// A stress that is the lateral one plus a share of the deviator.
struct SideStress {
  std::vector<double> values;
  double share = 0;
  StressKind kind = StressKind::effective;
  std::string name = {};  ///< of its column; empty for a key
};

class StressReader {
 public:
  StressReader(LaboratoryColumns& source, const LaboratoryColumn& load, LaboratoryCurve& curve)
      : source_(source), load_(load), curve_(curve), rows_(load.values.size()) {}

  LaboratoryStresses read() {
    std::optional<SideStress> side =
        curve_.cell_pressure
            ? SideStress{std::vector(rows_, *curve_.cell_pressure), 0, StressKind::total}
            : find_side();
    if (!side && !curve_.confining_pressure) return {};
    if (!side) side = side_from_key();
    const bool is_total = subtracts_pore_pressure(*side);
    LaboratoryStresses stresses = solve(*side, is_total, load_is_total(*side, is_total));
    stresses.lateral_is_measured = !side->name.empty();
    if (is_total && finite_span(stresses.lateral).second <= 0) {
      source_.fail(
          "stresses",
          R"(the pore pressure reaches the lateral stress; set stresses = "effective" if it is taken off already)");
    }
    return stresses;
  }

 private:
  [[nodiscard]] bool is(const char* quantity) const { return load_.meaning.quantity == quantity; }

  [[nodiscard]] bool has_effective(const std::string& quantity) const {
    return source_.peek(quantity, true).has_value();
  }

  std::optional<SideStress> find_side() {
    std::vector<std::string> quantities{"lateral_stress", "mean_stress", "centre_stress"};
    if (is("deviator_stress")) quantities.emplace_back("axial_stress");
    std::stable_partition(quantities.begin(), quantities.end(),
                          [&](const std::string& quantity) { return has_effective(quantity); });
    std::optional<LaboratoryColumn> column;
    try {
      column = source_.take(quantities);
    } catch (const std::invalid_argument&) {
      // The key stands in for columns that are not clear.
      if (!curve_.confining_pressure) throw;
    }
    if (!column) return {};
    const std::string& quantity = column->meaning.quantity;
    SideStress side{column->values,
                    quantity == "lateral_stress"  ? 0
                    : quantity == "mean_stress"   ? 1.0 / 3
                    : quantity == "centre_stress" ? 0.5
                                                  : 1,
                    column->meaning.kind, source_.name_of(*column)};
    if (quantity == "mean_stress" && !source_.is_named(quantity) && is("deviator_stress"))
      doubt_mean(*column, side);
    return side;
  }

  /// Some laboratories' p is (σ₁ + σ₃)/2, and their q (σ₁ − σ₃)/2. The cell's pressure shows it.
  void doubt_mean(const LaboratoryColumn& mean, SideStress& side) {
    const double reach = spread_of_sum(load_.values, 0, load_.values);
    const std::optional<LaboratoryColumn> pore = source_.peek("pore_pressure", false);
    const std::optional<LaboratoryColumn> cell = source_.peek("lateral_stress", false);
    std::vector<double> total = mean.values;
    for (std::size_t row = 0; pore && side.kind == StressKind::effective && row < rows_; ++row)
      total[row] += pore->values[row];
    const auto keeps_cell_pressure = [&](double share) {
      return spread_of_sum(total, -share, load_.values) < 0.02 * reach;
    };
    if (keeps_cell_pressure(1)) {
      source_.fail("mean_stress_column",
                   fmt::format("column {0} rises as fast as {1}, so they may be (σ₁ + σ₃)/2 and "
                               "(σ₁ − σ₃)/2; if so, set "
                               "centre_stress_column = {0} and shear_stress_column = {1}, and else "
                               "mean_stress_column = {0}",
                               side.name, source_.name_of(load_)));
    }
    if (!keeps_cell_pressure(0.5)) return;
    if (!cell && !curve_.confining_pressure) {
      source_.fail(
          "mean_stress_column",
          fmt::format(
              "column {0} rises half as fast as the deviator, so it may be (σ₁ + σ₃)/2; set "
              "centre_stress_column = {0} if so, and else mean_stress_column = {0}",
              side.name));
    }
    side.share = 0.5;
    source_.describe(mean, "centre stress");
  }

  /// The key gives the effective pressure at the start, and the pore pressure its change.
  SideStress side_from_key() {
    const double pressure = curve_.confining_pressure.value_or(0);
    SideStress side{std::vector(rows_, pressure)};
    if (curve_.stresses == StressKind::effective || !find_pore_pressure()) return side;
    const double first = first_finite(pore_);
    for (std::size_t row = 0; row < rows_; ++row) side.values[row] -= pore_[row] - first;
    if (first > 0.05 * pressure && first < pressure) {
      curve_.warnings.push_back(
          fmt::format("confining_pressure is taken as the effective one, beside a pore pressure of "
                      "{} at the start; give a total one as cell_pressure.",
                      show_pressure(first)));
    }
    return side;
  }

  /// From its own column, or from the back pressure and the excess over it.
  bool find_pore_pressure() {
    if (!pore_.empty()) return true;
    const std::optional<LaboratoryColumn> pore =
        source_.take({"pore_pressure", "excess_pore_pressure"});
    const std::optional<LaboratoryColumn> logged = source_.peek("back_pressure", false);
    const double first_back =
        curve_.back_pressure.value_or(logged ? first_finite(logged->values) : 0);
    // Many sheets call the excess the pore pressure.
    const bool is_whole = pore && pore->meaning.quantity == "pore_pressure" &&
                          (std::abs(first_finite(pore->values)) >= 0.1 * first_back ||
                           (logged && first_back < 0.5 * finite_span(logged->values).second));
    if (curve_.back_pressure && !is_whole) {
      pore_.assign(rows_, *curve_.back_pressure);
    } else if (const auto back = is_whole ? std::nullopt : source_.take({"back_pressure"})) {
      pore_ = back->values;
    }
    has_back_pressure_ = !pore_.empty();
    if (!pore) return has_back_pressure_;
    if (!is_whole) source_.describe(*pore, "excess pore pressure");
    pore_.resize(rows_, 0);
    for (std::size_t row = 0; row < rows_; ++row) pore_[row] += pore->values[row];
    return true;
  }

  /// A back pressure may stand above the table alone.
  void doubt_back_pressure(const SideStress& side) const {
    for (const io::TextTable::Row& row : source_.table().preamble()) {
      const std::size_t at =
          io::respelled(
              io::lower_case(row.text),
              {{"_", " "}, {"-", " "}, {"backpress", "back pres"}, {"gegendruck", "back press"}})
              .find("back pres");
      const std::size_t digits = row.text.find_first_of("0123456789", at);
      if (digits == std::string::npos || std::strtod(row.text.c_str() + digits, nullptr) == 0)
        continue;
      source_.fail(
          "back_pressure",
          fmt::format(
              R"(this line gives a back pressure; set back_pressure to it if {} includes it, and else stresses = "effective")",
              side.name.empty() ? "cell_pressure" : "column " + side.name),
          row.line);
    }
  }

  /// A stress with a prime, whose heading is not known, may be the one that counts.
  void doubt_unknown_columns(const SideStress& side) const {
    const io::TextTable& table = source_.table();
    for (std::size_t place = 0; place < table.headings().size(); ++place) {
      const io::Heading heading = table.whole_heading(place);
      const HeadingMeaning meaning = meaning_of(heading);
      if (!meaning.quantity.empty() || meaning.kind != StressKind::effective ||
          !laboratory_unit_size(heading.unit, true) || place == load_.place || side.name.empty())
        continue;
      source_.fail(
          "stresses",
          fmt::format(
              R"(column {0} is an effective stress, so {1} may be a total one; set lateral_stress_column or mean_stress_column to {0}, or stresses = "effective" to use {1})",
              table.describe(place), side.name));
    }
  }

  bool subtracts_pore_pressure(const SideStress& side) {
    if (side.kind == StressKind::effective || curve_.stresses == StressKind::effective)
      return false;
    const bool has_pore = find_pore_pressure();
    const std::vector<double> lateral = solve(side, false, false).lateral;
    const double start = std::abs(first_finite(lateral));
    const bool lacks_back =
        !has_back_pressure_ && (!has_pore || std::abs(first_finite(pore_)) <= 0.02 * start);
    if (lacks_back && !curve_.confining_pressure) doubt_back_pressure(side);
    if (!has_pore) {
      if (!curve_.confining_pressure) doubt_unknown_columns(side);
      if (curve_.stresses == StressKind::total)
        source_.fail(
            "stresses",
            "total stresses need a pore pressure; set back_pressure or pore_pressure_column");
      curve_.notes.emplace_back(
          "The file gives no pore pressure, so its stresses are taken as effective ones.");
      return false;
    }
    const bool is_total = side.kind == StressKind::total || curve_.stresses == StressKind::total ||
                          curve_.back_pressure || unmarked_is_total(side, lateral);
    curve_.notes.push_back(
        !is_total
            ? fmt::format(
                  "Column {} is taken as an effective stress, since it cannot be a total one.",
                  side.name)
        : lacks_back ? "The pore pressure is taken off the total stresses. It starts near 0; if "
                       "the cell's pressure includes a back pressure, set back_pressure."
                     : "The pore pressure is taken off the total stresses.");
    return is_total;
  }

  /// The cell's pressure stays while the pore pressure changes, and is the greater of the two.
  [[nodiscard]] bool unmarked_is_total(const SideStress& side,
                                       const std::vector<double>& lateral) const {
    const auto [least, most] = finite_span(pore_);
    const double start = first_finite(lateral);
    if (std::max(most, -least) <= 0.02 * std::abs(start)) return true;
    if (most - least > 0.1 * std::abs(start)) {
      if (spread_of_sum(lateral, 0, pore_) < 0.3 * (most - least)) return true;
      if (spread_of_sum(lateral, 1, pore_) < 0.3 * (most - least)) return false;
    }
    if (start <= first_finite(pore_)) return false;
    if (const std::optional<double> key = curve_.confining_pressure)
      return std::abs(start - first_finite(pore_) - *key) < std::abs(start - *key);
    source_.fail(
        "stresses",
        fmt::format(
            R"(column {} may include the pore pressure or not; set stresses = "total" or "effective")",
            side.name));
  }

  bool load_is_total(const SideStress& side, bool side_is_total) {
    const StressKind kind = load_.meaning.kind;
    if (is("deviator_stress") || kind == StressKind::effective ||
        curve_.stresses == StressKind::effective)
      return false;
    if (is("stress_ratio")) {
      if (kind == StressKind::total) return find_pore_pressure();
      if (side_is_total)
        curve_.notes.emplace_back("The ratio is taken as one of effective stresses.");
      return false;
    }
    if (side.kind != StressKind::effective) return side_is_total;
    const std::optional<LaboratoryColumn> cell = source_.peek("lateral_stress", false);
    if (!find_pore_pressure() && cell && side.share == 0) {
      pore_ = cell->values;
      for (std::size_t row = 0; row < rows_; ++row) pore_[row] -= side.values[row];
    }
    if (pore_.empty()) return false;
    // A test starts nearer to rest than a pore pressure away from it.
    const double deviator = first_finite(solve(side, false, false).deviator);
    const double first = first_finite(pore_);
    const bool is_told = std::abs(first) > 0.05 * std::abs(first_finite(side.values));
    const bool is_total = kind == StressKind::total || curve_.stresses == StressKind::total ||
                          !is_told || std::abs(deviator - first) < std::abs(deviator);
    source_.describe(load_, is_total ? "total axial stress" : "effective axial stress");
    return is_total;
  }

  /// Any load gives the deviator as offset + slope × the effective lateral stress.
  [[nodiscard]] LaboratoryStresses solve(const SideStress& side, bool side_is_total,
                                         bool load_is_total) const {
    LaboratoryStresses stresses;
    for (std::size_t row = 0; row < rows_; ++row) {
      const double pore = load_is_total ? pore_[row] : 0;
      double offset = load_.values[row];
      double slope = 0;
      if (is("axial_stress")) {
        offset -= pore;
        slope = -1;
      } else if (is("stress_ratio")) {
        slope = deviator_over_lateral(load_.meaning.ratio, load_.values[row]);
        offset = slope * pore;
      }
      const double effective = side.values[row] - (side_is_total ? pore_[row] : 0);
      const double lateral = (effective - side.share * offset) / (1 + side.share * slope);
      stresses.lateral.push_back(lateral);
      stresses.deviator.push_back(offset + slope * lateral);
    }
    return stresses;
  }

  LaboratoryColumns& source_;
  const LaboratoryColumn& load_;
  LaboratoryCurve& curve_;
  std::size_t rows_;
  std::vector<double> pore_;  ///< Pa; empty until it is needed and found
  bool has_back_pressure_ = false;
};

}  // namespace

LaboratoryStresses read_laboratory_stresses(LaboratoryColumns& source, const LaboratoryColumn& load,
                                            LaboratoryCurve& curve) {
  return StressReader(source, load, curve).read();
}

}  // namespace arenite::app
