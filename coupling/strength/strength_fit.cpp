#include "coupling/strength/strength_fit.hpp"

#include <algorithm>

#include "continuum/numerics/require.hpp"
#include "coupling/strength/least_squares.hpp"

namespace arenite::coupling {
namespace {

PressureLaw fit_pressure_law(const std::vector<CurveMeasures>& curves,
                             double CurveMeasures::*field) {
  const Eigen::ArrayXd pressures = measure_of_each(curves, &CurveMeasures::confining_pressure);
  const Eigen::ArrayXd logs = measure_of_each(curves, field).log();
  PressureLaw law{std::exp(logs.mean()), pressures.mean(), 0, pressures.minCoeff()};
  if (pressures_differ(pressures)) {
    law.reference = std::exp(pressures.log().mean());
    law.exponent = weighted_line(pressures.log(), logs, Eigen::ArrayXd::Ones(logs.size()))[0];
  }
  return law;
}

void fit_envelopes(StrengthFit& fit) {
  std::vector<MohrCircle> peaks;
  std::vector<MohrCircle> residuals;
  for (const CurveMeasures& curve : fit.curves) {
    peaks.push_back({curve.confining_pressure, curve.peak_stress - curve.confining_pressure});
    residuals.push_back({curve.confining_pressure, curve.residual_deviator});
  }
  fit.peak = fit_envelope(peaks);
  fit.curved = fit_curved_envelope(peaks);
  fit.residual = fit_envelope(residuals);
}

PlasticState state_at_share(const CurveMeasures& curve, double strain_share) {
  const double strain = strain_share * curve.peak_plastic_strain;
  const auto after =
      std::ranges::upper_bound(curve.states, strain, {}, &PlasticState::plastic_strain);
  if (after == curve.states.end()) return curve.states.back();
  const PlasticState& before = *(after - 1);
  const double part =
      (strain - before.plastic_strain) / (after->plastic_strain - before.plastic_strain);
  return {std::lerp(before.deviator, after->deviator, part), strain,
          std::lerp(before.axial, after->axial, part),
          std::lerp(before.volumetric, after->volumetric, part)};
}

/// The share of its own peak strength that a curve has mobilised.
double strength_share(const StrengthFit& fit, const CurveMeasures& curve, double strain_share) {
  const auto mobilised = [&](double deviator) {
    return deviator /
           ((2 * curve.confining_pressure + deviator) * std::sin(fit.peak.friction_angle) +
            2 * fit.peak.cohesion * std::cos(fit.peak.friction_angle));
  };
  const double peak = curve.peak_stress - curve.confining_pressure;
  return mobilised(state_at_share(curve, std::max(strain_share, 1e-3)).deviator) / mobilised(peak);
}

/// Past the peak it averages the changes of the curves that go on, so that one's end leaves no
/// step.
std::vector<Mobilisation> fit_hardening(const StrengthFit& fit) {
  std::vector<Mobilisation> points;
  for (const double share : {0.0, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0,
                             6.0, 9.0, 13.0, 20.0}) {
    const Mobilisation last = share > 1 ? points.back() : Mobilisation();
    double strength = 0;
    double dilatancy = 0;
    int count = 0;
    for (const CurveMeasures& curve : fit.curves) {
      const double end = curve.states.back().plastic_strain / curve.peak_plastic_strain;
      if (share > 1 && end < (last.strain_share + share) / 2) continue;
      strength += strength_share(fit, curve, share);
      if (share > 1) strength -= strength_share(fit, curve, last.strain_share);
      const double within = std::min(share, end);
      dilatancy += dilatancy_sine(state_at_share(curve, 0.7 * within),
                                  state_at_share(curve, 1.3 * within + 0.02));
      ++count;
    }
    if (count == 0) break;
    points.push_back(
        {share, std::clamp(last.strength_share + strength / count, 0.01, 1.0), dilatancy / count});
  }
  return points;
}

continuum::Elastoplastic mobilised_law(const StrengthFit& fit, double young_modulus,
                                       double strain_scale,
                                       const std::vector<Mobilisation>& points) {
  continuum::Elastoplastic law{
      young_modulus, fit.poisson_ratio, continuum::Criterion::mohr_coulomb, {}, fit.dimension == 2};
  for (const Mobilisation& point : points) {
    const double friction = std::asin(point.strength_share * std::sin(fit.peak.friction_angle));
    const double lowest = -0.9 * std::min(0.5, law.compaction_limit() / std::sin(friction));
    law.strength.push_back({friction,
                            std::min(std::asin(std::max(point.dilatancy_sine, lowest)), friction),
                            point.strength_share * fit.peak.cohesion *
                                std::cos(fit.peak.friction_angle) / std::cos(friction),
                            point.strain_share * strain_scale});
  }
  law.validate();
  return law;
}

}  // namespace

continuum::Elastoplastic StrengthFit::hardening_law(double confining_pressure) const {
  return mobilised_law(*this, young_modulus.at(confining_pressure),
                       peak_plastic_strain.at(confining_pressure), hardening);
}

continuum::Elastoplastic StrengthFit::perfect_law(double confining_pressure) const {
  return mobilised_law(*this, secant_modulus.at(confining_pressure), 0,
                       {{0, 1, std::sin(dilatancy_angle)}});
}

StrengthFit fit_strength(const std::vector<TriaxialCurve>& curves, int dimension) {
  continuum::require(!curves.empty(), "a fit of strength needs at least one triaxial curve");
  StrengthFit fit;
  fit.dimension = dimension;
  for (const TriaxialCurve& curve : curves) fit.curves.push_back(measure_curve(curve, dimension));
  fit_envelopes(fit);
  // Bare sides give no measure of volume, so an unconfined test serves only the envelopes.
  std::erase_if(fit.curves, [](const auto& curve) { return curve.confining_pressure <= 0; });
  fit.young_modulus = fit_pressure_law(fit.curves, &CurveMeasures::young_modulus);
  fit.secant_modulus = fit_pressure_law(fit.curves, &CurveMeasures::secant_modulus);
  fit.peak_plastic_strain = fit_pressure_law(fit.curves, &CurveMeasures::peak_plastic_strain);
  fit.poisson_ratio = measure_of_each(fit.curves, &CurveMeasures::poisson_ratio).mean();
  fit.dilatancy_angle = measure_of_each(fit.curves, &CurveMeasures::dilatancy_angle).mean();
  fit.hardening = fit_hardening(fit);
  return fit;
}

}  // namespace arenite::coupling
