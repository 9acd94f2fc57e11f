#pragma once

#include <vector>

#include "continuum/materials/plasticity.hpp"

namespace arenite::coupling {

/// A drained compression at one confining pressure: triaxial in 3D, biaxial in 2D. It starts at
/// rest, and compression is positive throughout.
struct TriaxialCurve {
  std::vector<double> axial_strain;
  std::vector<double> axial_stress;    ///< Pa
  std::vector<double> lateral_stress;  ///< Pa
  std::vector<double> volumetric_strain;
};

/// One state along a curve, split into its elastic and plastic parts.
struct PlasticState {
  double deviator = 0;        ///< Pa: axial less lateral stress
  double plastic_strain = 0;  ///< as in continuum::Strength; it never falls along a curve
  double axial = 0;           ///< plastic strain
  double volumetric = 0;      ///< plastic strain
};

/// What one curve says. In 2D the elastic constants are those of a planar solid.
struct CurveMeasures {
  double confining_pressure = 0;  ///< Pa, the mean up to the peak
  double peak_stress = 0;         ///< Pa, axial
  double peak_strain = 0;
  double residual_deviator = 0;  ///< Pa, the mean over the last fifth of the strain
  double young_modulus = 0;      ///< Pa, the secant to a fifth of the peak deviator
  double poisson_ratio = 0;      ///< at the same point
  double secant_modulus = 0;     ///< Pa, to half the peak deviator
  double dilatancy_angle = 0;    ///< rad, where the deviator is within a tenth of its peak
  double peak_plastic_strain = 0;
  std::vector<PlasticState> states;  ///< from a fifth of the peak on
};

/// Without loops of unloading, and with strains that count from the first row.
TriaxialCurve first_loading(const TriaxialCurve& curve);

/// Loops of unloading are skipped. Throws std::invalid_argument for a curve that is not a drained
/// compression.
CurveMeasures measure_curve(const TriaxialCurve& curve, int dimension);

/// The sine of the dilatancy angle between two states; 0 without plastic flow.
double dilatancy_sine(const PlasticState& from, const PlasticState& to);

}  // namespace arenite::coupling
