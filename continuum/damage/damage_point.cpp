#include "continuum/damage/damage_point.hpp"

#include <Eigen/Eigenvalues>
#include <cmath>

#include "continuum/materials/elastic_tensor.hpp"
#include "continuum/numerics/numbers.hpp"

namespace arenite::continuum {
namespace {

/// Of a stress, rising.
Vector<3> rising_eigenvalues(const Voigt<3>& stress) {
  Eigen::SelfAdjointEigenSolver<Tensor<3>> spectrum;
  return spectrum.computeDirect(stress_tensor<3>(stress), Eigen::EigenvaluesOnly).eigenvalues();
}

/// As DamageRow::shear_strain.
double damaging_strain(Voigt<3> strain, int dimension) {
  strain.tail<3>() /= 2;
  const Vector<3> principal = rising_eigenvalues(strain);
  const double sideways = dimension == 3 ? std::max(-principal[1], 0.0) : 0;
  return std::max(principal[2], 0.0) - principal[0] + sideways;
}

/// Brings rising principal stresses back to deviator = cohesion + slope × least, at their own mean
/// if the pyramid reaches so far.
Vector<3> flow_at_constant_volume(const Vector<3>& trial, double cohesion, double slope) {
  const double flow = (trial[2] - (1 + slope) * trial[0] - cohesion) / (2 + slope);
  Vector<3> stress(trial[0] + flow, trial[1], trial[2] - flow);
  const double lower_gap = trial[1] - trial[0];
  const double upper_gap = trial[2] - trial[1];
  if (flow > std::min(lower_gap, upper_gap)) {
    const int largest = upper_gap < lower_gap ? 2 : 1;
    stress.setConstant((trial.sum() - largest * cohesion) / (3 + largest * slope));
    stress.tail(largest).array() += cohesion + slope * stress[0];
  }
  if (cohesion + slope * stress[0] < 0) stress.setConstant(-cohesion / slope);
  return stress;
}

double recoil_of(const DamageCurve& curve) {
  const DamageRow& peak = curve.peak();
  const double half = (peak.deviator + curve.rows.back().deviator) / 2;
  for (const DamageRow& row : curve.rows) {
    if (row.shear_strain <= peak.shear_strain || row.deviator > half) continue;
    return (peak.deviator - row.deviator) / (2 * peak.shear_modulus) /
           (row.shear_strain - peak.shear_strain);
  }
  return 0;
}

}  // namespace

ScaledLaw::ScaledLaw(const DamageLaw& law) : dimension(law.dimension) {
  law.validate();
  levels.reserve(law.curves.size());
  for (const DamageCurve& curve : law.curves) {
    levels.push_back({curve, curve.peak().shear_strain, curve.peak().deviator, recoil_of(curve)});
    for (DamageRow& row : levels.back().curve.rows) {
      row.shear_strain /= levels.back().peak_strain;
      row.dilation /= levels.back().peak_strain;
    }
  }
}

// Strains count from the confinement alone, as in the tests, so an initial deviator has some.
DamagePoint::DamagePoint(const ScaledLaw& law, const Voigt<3>& stress, double factor,
                         double narrowing)
    : law_(&law), factor_(factor), narrowing_(narrowing) {
  accepted_.stress = completed(stress);
  set_up();
  const double mean = accepted_.stress.head<3>().mean();
  accepted_.strain = accepted_.stress / now_.shear;
  accepted_.strain.head<3>() = (accepted_.stress.head<3>().array() - mean) / (2 * now_.shear) +
                               (mean - now_.pressure) / (law.dimension * now_.bulk);
  accepted_.reached = damaging_strain(accepted_.strain, law.dimension);
  accepted_.progress = accepted_.reached / now_.peak_strain;
  set_up();
  tried_ = accepted_;
}

Voigt<3> DamagePoint::completed(Voigt<3> tensor) const {
  if (law_->dimension == 2) tensor[2] = (tensor[0] + tensor[1]) / 2;
  return tensor;
}

DamageRow DamagePoint::blend(double place) const {
  return blend_rows(now_.low[0].curve.at(place), now_.low[1].curve.at(place), now_.weight);
}

double DamagePoint::swelling_at(double progress) const {
  if (progress <= 1) return blend(progress).dilation;
  return std::lerp(blend(1).dilation, blend(1 + (progress - 1) / now_.stretch).dilation,
                   now_.stretch);
}

void DamagePoint::set_up() {
  const Vector<3> principal = rising_eigenvalues(accepted_.stress);
  now_.pressure = principal[0];
  now_.low = law_->levels.data();
  while (now_.low + 1 < &law_->levels.back() && now_.pressure > now_.low[1].curve.pressure) {
    ++now_.low;
  }
  const ScaledLaw::Level& low = now_.low[0];
  const ScaledLaw::Level& high = now_.low[1];
  const double weight =
      (now_.pressure - low.curve.pressure) / (high.curve.pressure - low.curve.pressure);
  now_.weight = std::clamp(weight, 0.0, 1.0);
  // Beyond the tested pressures, the peak strain follows the strength.
  const double beyond = 1 + (weight - now_.weight) * std::max(high.peak - low.peak, 0.0) /
                                std::lerp(low.peak, high.peak, now_.weight);
  now_.peak_strain =
      factor_ * std::max(beyond, 0.2) * std::lerp(low.peak_strain, high.peak_strain, now_.weight);
  // A band that is too wide must soften sooner to dissipate the same, and it also frees more
  // elastic energy. Where that alone is too much, it is all but brittle.
  const double recoil = std::lerp(low.recoil, high.recoil, now_.weight);
  now_.stretch = std::max(narrowing_ - (1 - narrowing_) * recoil, narrowing_ / 4);
  // The point's own excess hardens it, and iterations fail if that is as stiff as elasticity.
  now_.promptness = now_.stretch / std::max(2 * recoil, now_.stretch);
  now_.bulk = std::lerp(low.curve.bulk_modulus, high.curve.bulk_modulus, now_.weight);
  now_.swelling = swelling_at(accepted_.progress);
  const DamageRow row = blend(std::min(accepted_.progress, 1.0) + accepted_.softening);
  now_.damage = std::max(row.damage, accepted_.damage);
  // Unloading must not give back more strain than the point has had.
  const double secant = (principal[2] - principal[0]) / (2 * accepted_.reached + 1e-300);
  now_.shear = std::max(row.shear_modulus, std::min(secant, blend(0).shear_modulus));
}

// Twice the average less the point's own: with the plain average, strain still gathers in a line.
double DamagePoint::softening_with(double own, double around) const {
  return std::max(accepted_.softening, (2 * around - own) / now_.stretch);
}

std::array<double, 2> DamagePoint::envelope(double progress, double softening) const {
  const auto strength = [&](const ScaledLaw::Level& level) {
    const double left = softening > 0 ? level.curve.at(1 + softening).deviator / level.peak : 1;
    return factor_ * left * level.curve.at(std::min(progress, 1.0)).deviator;
  };
  const double low = strength(now_.low[0]);
  const double high = strength(now_.low[1]);
  const double from = now_.low[0].curve.pressure;
  const double span = now_.low[1].curve.pressure - from;
  const double slope = (high - low) / span;
  const double anchor = std::lerp(low, high, now_.weight);
  if (slope <= 0) return {anchor, 0};
  if (low >= slope * from) return {low - slope * from, slope};
  return {0, anchor / (from + now_.weight * span)};
}

PointResponse DamagePoint::respond(const Voigt<3>& strain_increment, double own, double around) {
  const int dimension = law_->dimension;
  const Voigt<3> increment = completed(strain_increment);
  tried_ = accepted_;
  tried_.strain += increment;
  tried_.reached = std::max(damaging_strain(tried_.strain, dimension), accepted_.reached);
  tried_.gain = (tried_.reached - accepted_.reached) / now_.peak_strain;
  tried_.progress += tried_.gain;

  const double mean = increment.head<3>().mean();
  const double swelling =
      tried_.gain > 0 ? now_.peak_strain * (swelling_at(tried_.progress) - now_.swelling) : 0;
  tried_.stress.tail<3>() += now_.shear * increment.tail<3>();
  tried_.stress.head<3>().array() += 2 * now_.shear * (increment.head<3>().array() - mean) +
                                     now_.bulk * (dimension * mean + swelling);

  own += now_.promptness * (excess() - own);
  auto [cohesion, slope] = envelope(tried_.progress, softening_with(own, around));
  // Iterations stall where a curve is level. This overstress tilts it, and lasts for one step only.
  cohesion += 0.02 * 2 * now_.shear * (tried_.reached - accepted_.reached);
  Eigen::SelfAdjointEigenSolver<Tensor<3>> spectrum;
  const Vector<3> trial = spectrum.computeDirect(stress_tensor<3>(tried_.stress)).eigenvalues();
  if (trial[2] - (1 + slope) * trial[0] > cohesion) {
    const Vector<3> relief = trial - flow_at_constant_volume(trial, cohesion, slope);
    const Tensor<3>& axes = spectrum.eigenvectors();
    Voigt<3> change = voigt_strain<3>(axes * relief.asDiagonal() * axes.transpose());
    change.tail<3>() /= 2;
    tried_.stress = completed(tried_.stress - change);
    tried_.flow += (relief[2] - relief[0]) / (2 * now_.shear);
  }
  const double bulk = now_.bulk - (dimension == 2 ? now_.shear / 3 : 0);
  return {tried_.stress, ElasticTensor<3>::isotropic(bulk, now_.shear).voigt};
}

void DamagePoint::accept(double around) {
  tried_.softening = softening_with(excess(), around);
  tried_.damage = now_.damage;
  accepted_ = tried_;
  set_up();
}

double DamagePoint::forecast(double ratio) const {
  return std::max(accepted_.progress + ratio * accepted_.gain - 1, 0.0);
}

double DamagePoint::strength_loss(double own, double around) const {
  const double softening = softening_with(own, around);
  return softening > 0 ? 1 - blend(1 + softening).deviator / blend(1).deviator : 0;
}

void DamagePoint::save(std::vector<double>& numbers) const {
  const auto& [strain, stress, reached, progress, gain, softening, flow, damage] = accepted_;
  append_numbers(numbers, strain, stress, reached, progress, gain, softening, flow, damage);
}

void DamagePoint::restore(std::span<const double>& numbers) {
  auto& [strain, stress, reached, progress, gain, softening, flow, damage] = accepted_;
  take_numbers(numbers, strain, stress, reached, progress, gain, softening, flow, damage);
  tried_ = accepted_;
  set_up();
}

}  // namespace arenite::continuum
