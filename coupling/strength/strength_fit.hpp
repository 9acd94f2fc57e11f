#pragma once

#include <cmath>

#include "coupling/strength/triaxial_curve.hpp"

namespace arenite::coupling {

/// value * (pressure / reference)^exponent.
struct PressureLaw {
  double value = 0;
  double reference = 1;  ///< Pa
  double exponent = 0;

  double at(double pressure) const {
    return exponent == 0 ? value : value * std::pow(pressure / reference, exponent);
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
  std::vector<CurveMeasures> curves;
  PressureLaw young_modulus;
  PressureLaw secant_modulus;
  PressureLaw peak_plastic_strain;
  double poisson_ratio = 0;
  double friction_angle = 0;   ///< rad, at the peak
  double cohesion = 0;         ///< Pa; never negative, and 0 from a single pressure
  double dilatancy_angle = 0;  ///< rad, at the peak
  std::vector<Mobilisation> hardening;

  /// Pa: the axial stress on the envelope.
  double peak_stress(double confining_pressure) const;
  /// Hardens and softens as the tests did. Planar in 2D.
  continuum::Elastoplastic hardening_law(double confining_pressure) const;
  /// Elastic at the secant modulus up to the peak, and then perfectly plastic.
  continuum::Elastoplastic perfect_law(double confining_pressure) const;
};

/// The envelope makes the relative errors of the peaks least. Throws std::invalid_argument for
/// curves that cannot be fitted.
StrengthFit fit_strength(const std::vector<TriaxialCurve>& curves, int dimension);

}  // namespace arenite::coupling
