#include "continuum/damage/damage_law.hpp"

#include <algorithm>
#include <cmath>

#include "continuum/numerics/require.hpp"

namespace arenite::continuum {

void DamageRow::validate(const DamageRow& before) const {
  require(shear_strain > before.shear_strain, "the shear strain must be positive, and rise");
  require(deviator > 0, "the deviator must be positive");
  require(damage >= before.damage && damage <= 1, "the damage must not fall, nor leave 0 to 1");
  require(shear_modulus > 0, "the shear modulus must be positive");
  // Faster swelling has no equilibrium in plane strain.
  require(std::abs(dilation - before.dilation) < shear_strain - before.shear_strain,
          "the dilation must change more slowly than the shear strain");
}

DamageRow blend_rows(const DamageRow& from, const DamageRow& to, double share) {
  const auto blend = [&](double DamageRow::*field) {
    return from.*field + share * (to.*field - from.*field);
  };
  return {blend(&DamageRow::shear_strain), blend(&DamageRow::deviator), blend(&DamageRow::damage),
          blend(&DamageRow::shear_modulus), blend(&DamageRow::dilation)};
}

const DamageRow& DamageCurve::peak() const {
  return *std::ranges::max_element(rows, {}, &DamageRow::deviator);
}

DamageRow DamageCurve::at(double shear_strain) const {
  const auto after = std::ranges::upper_bound(rows, shear_strain, {}, &DamageRow::shear_strain);
  if (after == rows.end()) return rows.back();
  const DamageRow before =
      after == rows.begin() ? DamageRow{0, after->deviator, 0, after->shear_modulus} : *(after - 1);
  return blend_rows(
      before, *after,
      (shear_strain - before.shear_strain) / (after->shear_strain - before.shear_strain));
}

double DamageLaw::scatter_at(double length) const {
  return scatter * std::pow(correlation_length / length, dimension * scatter_exponent);
}

// The zone that softens is 0.7 widths across, so it then covers one quadratic element.
double DamageLaw::band_width(double element_size) const {
  return std::max(internal_length, 1.5 * element_size);
}

void DamageLaw::validate() const {
  require(dimension == 2 || dimension == 3, "a damage law's dimension must be 2 or 3");
  require(grain_volume > 0 && internal_length > 0 && correlation_length > 0,
          "a damage law's lengths and grain volume must be positive");
  require(scatter >= 0 && scatter <= 1, "the scatter must lie between 0 and 1");
  require(scatter_exponent >= 0.1 && scatter_exponent <= 1,
          "the scatter's exponent must lie between 0.1 and 1");
  require(curves.size() >= 2, "a damage law needs two pressures or more");
  double pressure = -HUGE_VAL;
  for (const DamageCurve& curve : curves) {
    require(curve.pressure > pressure, "a damage law's pressures must rise");
    pressure = curve.pressure;
    require(curve.bulk_modulus > 0, "the bulk modulus must be positive");
    require(!curve.rows.empty(), "each pressure needs a row");
    for (std::size_t i = 0; i < curve.rows.size(); ++i) {
      curve.rows[i].validate(i == 0 ? DamageRow() : curve.rows[i - 1]);
    }
  }
}

}  // namespace arenite::continuum
