#include "io/formats/real_materials.hpp"

#include <fmt/format.h>

#include <array>

namespace arenite::io {
namespace {

struct RealRange {
  double low = 0;
  double high = 0;

  [[nodiscard]] bool holds(double value) const { return value >= low && value <= high; }
};

struct UsualUnit {
  const char* symbol;
  double size;
};

struct RealProperty {
  const char* name;
  const char* unit;
  const char* owners;
  RealRange stated;
  RealRange assumed;
  std::array<UsualUnit, 2> usual_units;
};

/// Stated ranges reach from foamed polystyrene to osmium, from molecules to the blocks of a
/// landslide, and from gels to diamond. Assumed ones leave out osmium in g/cm3, fine sand in mm
/// and ceramics in MPa, but keep grains that are softened to 1 MPa.
const RealProperty& real_property(Property property) {
  constexpr std::array<UsualUnit, 2> by_volume{{{"g/cm3", 1e3}, {"g/cm3", 1e3}}};
  constexpr std::array<UsualUnit, 2> lengths{{{"mm", 1e-3}, {"um", 1e-6}}};
  constexpr std::array<UsualUnit, 2> stresses{{{"GPa", 1e9}, {"MPa", 1e6}}};
  static constexpr std::array<RealProperty, 4> properties{
      {{"density", "kg/m3", "solids", {10, 25e3}, {25, 25e3}, by_volume},
       {"diameter", "m", "grains", {1e-9, 20}, {1e-9, 0.199}, lengths},
       {"modulus", "Pa", "solids", {1e3, 1.5e12}, {4.5e5, 1.5e12}, stresses},
       {"shear modulus", "Pa", "solids", {300, 6e11}, {1.8e5, 6e11}, stresses}}};
  return properties.at(static_cast<std::size_t>(property));
}

}  // namespace

std::optional<std::string> doubt_value(Property property, double value, UnitIs unit) {
  const RealProperty& real = real_property(property);
  const RealRange& range = unit == UnitIs::stated ? real.stated : real.assumed;
  if (range.holds(value)) return {};
  return fmt::format("a {} of {:.3g} {} is {} than {} {} have", real.name, value, real.unit,
                     value < range.low ? "less" : "more",
                     real.stated.holds(value) ? "nearly all" : "real", real.owners);
}

std::string likely_unit(Property property, double number) {
  const RealProperty& real = real_property(property);
  for (const UsualUnit& unit : real.usual_units) {
    if (real.assumed.holds(number * unit.size)) return unit.symbol;
  }
  return real.unit;
}

}  // namespace arenite::io
