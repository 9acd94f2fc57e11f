#pragma once

#include <cmath>

#include "coupling/strength/envelope.hpp"
#include "coupling/strength/triaxial_curve.hpp"

namespace arenite::coupling {

/// value * (pressure / reference)^exponent.
struct PressureLaw {
  double value = 0;
  double reference = 1;  ///< Pa
  double exponent = 0;
  double lowest = 0;  ///< Pa, of the tests; it stands in for no pressure

  double at(double pressure) const {
    return exponent == 0
               ? value
               : value * std::pow((pressure > 0 ? pressure : lowest) / reference, exponent);
  }
};

/// A point of the hardening curve that all pressures share.
struct Mobilisation {
  double strain_share = 0;    ///< plastic strain over that at the peak
  double strength_share = 0;  ///< scales sin(friction) and cohesion * cos(friction)
  double dilatancy_sine = 0;
};

/// Mohr-Coulomb parameters of a set of tests. Grains stiffen with pressure, so moduli and the
/// strain to the peak are power laws of the confining pressure.
struct StrengthFit {
  int dimension = 3;
  std::vector<CurveMeasures> curves;  ///< the confined ones
  PressureLaw young_modulus;
  PressureLaw secant_modulus;
  PressureLaw peak_plastic_strain;
  double poisson_ratio = 0;
  Envelope peak;          ///< the laws take their strength from this one
  CurvedEnvelope curved;  ///< of the peaks too
  Envelope residual;
  double dilatancy_angle = 0;  ///< rad, at the peak
  std::vector<Mobilisation> hardening;

  /// Hardens and softens as the tests did. Planar in 2D.
  continuum::Elastoplastic hardening_law(double confining_pressure) const;
  /// Elastic at the secant modulus up to the peak, and then perfectly plastic.
  continuum::Elastoplastic perfect_law(double confining_pressure) const;
};

/// Throws std::invalid_argument for curves that cannot be fitted.
StrengthFit fit_strength(const std::vector<TriaxialCurve>& curves, int dimension);

}  // namespace arenite::coupling
