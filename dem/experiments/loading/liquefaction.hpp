#pragma once

namespace arenite::dem {

/// A specimen that is strained this far and still short of a target's stress counts as flowing.
inline constexpr double flow_strain = 0.3;

/// Whether and where a specimen liquefied.
struct Liquefaction {
  enum class Sign {
    none,
    pore_pressure,
    double_amplitude,
    flow  ///< it flows short of a target's stress, under less than its first mean stress
  };
  Sign sign = Sign::none;
  int branch = 0;  ///< counted from 0 through all cycles
  double axial_strain = 0;

  [[nodiscard]] bool happened() const { return sign != Sign::none; }
};

/// When a test at constant volume counts as liquefied.
struct LiquefactionCriterion {
  /// The lateral and the mean effective stress have both lost this share of the first pressure.
  double pore_pressure_ratio = 0.95;
  /// Or, with only stresses as targets, the axial strain has swung this far since it last turned.
  double double_amplitude = 0.05;
  bool ends_test = false;

  /// From the share of the stress that is lost, the strain's swing, and whether it flows.
  [[nodiscard]] Liquefaction::Sign sign(double lost, double swing, bool flows) const {
    using Sign = Liquefaction::Sign;
    if (lost >= pore_pressure_ratio) return Sign::pore_pressure;
    if (swing >= double_amplitude) return Sign::double_amplitude;
    return flows ? Sign::flow : Sign::none;
  }
};

}  // namespace arenite::dem
