#include "coupling/strength/triaxial_curve.hpp"

#include <algorithm>
#include <cmath>

#include "continuum/numerics/require.hpp"

namespace arenite::coupling {
namespace {

/// Strains count from the first sample.
struct TriaxialSample {
  double axial_strain;
  double volumetric_strain;
  double deviator;
  double lateral_stress;
};

std::vector<TriaxialSample> triaxial_samples(const TriaxialCurve& curve) {
  std::vector<TriaxialSample> samples;
  for (std::size_t i = 0; i < curve.axial_strain.size(); ++i) {
    const TriaxialSample sample{curve.axial_strain[i], curve.volumetric_strain[i],
                                curve.axial_stress[i] - curve.lateral_stress[i],
                                curve.lateral_stress[i]};
    // Bare sides give no measure of volume.
    continuum::require(std::isfinite(sample.axial_strain + sample.deviator) &&
                           (std::isfinite(sample.volumetric_strain) || sample.lateral_stress == 0),
                       "a triaxial curve holds a value that is not finite");
    samples.push_back(sample);
  }
  continuum::require(samples.size() >= 4,
                     "a triaxial curve needs four points of rising compression");
  return samples;
}

/// Where the deviator has first made a share of its rise to the peak.
TriaxialSample sample_at_share(const std::vector<TriaxialSample>& samples, double peak,
                               double share) {
  const double deviator = std::lerp(samples[0].deviator, peak, share);
  const auto after =
      std::ranges::find_if(samples, [&](const auto& s) { return s.deviator >= deviator; });
  const TriaxialSample& before = *(after - 1);
  const double part = (deviator - before.deviator) / (after->deviator - before.deviator);
  return {std::lerp(before.axial_strain, after->axial_strain, part),
          std::lerp(before.volumetric_strain, after->volumetric_strain, part), deviator,
          before.lateral_stress};
}

void add_plastic_state(const TriaxialSample& sample, double first_deviator, int dimension,
                       CurveMeasures& measures) {
  const double elastic = (sample.deviator - first_deviator) / measures.young_modulus;
  const double axial = sample.axial_strain - elastic;
  const double volumetric =
      sample.volumetric_strain - elastic * (1 - (dimension - 1) * measures.poisson_ratio);
  const double lateral = (volumetric - axial) / (dimension - 1);
  const double shear = (axial - lateral) * (dimension == 2 ? 1 : 2 / std::sqrt(3.0));
  const double reached =
      measures.states.empty() ? 0 : std::max(shear, measures.states.back().plastic_strain);
  measures.states.push_back({sample.deviator, reached, axial, volumetric});
}

double peak_dilatancy(const std::vector<PlasticState>& states, double peak) {
  const auto near_peak = [&](const PlasticState& state) { return state.deviator >= 0.9 * peak; };
  auto first = std::find_if(states.begin(), states.end(), near_peak);
  const auto last = std::find_if(states.rbegin(), states.rend(), near_peak).base() - 1;
  if (first == last && first != states.begin()) --first;
  return std::asin(dilatancy_sine(*first, *last));
}

double last_fifth_deviator(const std::vector<TriaxialSample>& samples) {
  double sum = 0;
  double length = 0;
  for (std::size_t i = samples.size() - 1; length < samples.back().axial_strain / 5; --i) {
    const double step = samples[i].axial_strain - samples[i - 1].axial_strain;
    sum += step * (samples[i].deviator + samples[i - 1].deviator) / 2;
    length += step;
  }
  return sum / length;
}

}  // namespace

TriaxialCurve first_loading(const TriaxialCurve& curve) {
  const std::size_t count = curve.axial_strain.size();
  continuum::require(count > 0 && curve.axial_stress.size() == count &&
                         curve.lateral_stress.size() == count &&
                         curve.volumetric_strain.size() == count,
                     "the columns of a triaxial curve are empty or differ in length");
  TriaxialCurve loading;
  for (std::size_t i = 0; i < count; ++i) {
    const double strain = curve.axial_strain[i] - curve.axial_strain[0];
    if (i > 0 && strain <= loading.axial_strain.back()) continue;
    loading.axial_strain.push_back(strain);
    loading.axial_stress.push_back(curve.axial_stress[i]);
    loading.lateral_stress.push_back(curve.lateral_stress[i]);
    loading.volumetric_strain.push_back(curve.volumetric_strain[i] - curve.volumetric_strain[0]);
  }
  return loading;
}

double dilatancy_sine(const PlasticState& from, const PlasticState& to) {
  const double swelling = from.volumetric - to.volumetric;
  const double shear = 2 * (to.axial - from.axial) + swelling;
  return shear > 1e-12 ? std::clamp(swelling / shear, -1.0, 1.0) : 0;
}

CurveMeasures measure_curve(const TriaxialCurve& curve, int dimension) {
  const std::vector<TriaxialSample> samples = triaxial_samples(first_loading(curve));
  const double first = samples[0].deviator;
  const double peak = std::ranges::max(samples, {}, &TriaxialSample::deviator).deviator;
  continuum::require(peak > 0 && peak - first > 0.01 * peak,
                     "the deviator of a triaxial curve never rises");
  // The margin finds the start of a plateau.
  const auto top =
      std::ranges::find_if(samples, [&](const auto& s) { return s.deviator >= peak * (1 - 1e-6); });

  CurveMeasures measures;
  for (auto sample = samples.begin(); sample <= top; ++sample)
    measures.confining_pressure += sample->lateral_stress;
  measures.confining_pressure /= static_cast<double>(top - samples.begin() + 1);
  continuum::require(
      std::abs(top->lateral_stress - samples[0].lateral_stress) <= 0.2 * peak,
      "the lateral stress of a triaxial curve must stay constant: the fit needs drained tests");
  measures.peak_stress = measures.confining_pressure + peak;
  measures.peak_strain = top->axial_strain;
  // A shattered specimen may carry nothing, but envelopes are fitted by relative errors.
  measures.residual_deviator = std::max(last_fifth_deviator(samples), 1e-3 * peak);

  const TriaxialSample early = sample_at_share(samples, peak, 0.2);
  const TriaxialSample half = sample_at_share(samples, peak, 0.5);
  measures.young_modulus = (early.deviator - first) / early.axial_strain;
  measures.secant_modulus = (half.deviator - first) / half.axial_strain;
  measures.poisson_ratio =
      std::clamp(1 - early.volumetric_strain / early.axial_strain, -0.5, 0.98) / (dimension - 1);

  add_plastic_state(early, first, dimension, measures);
  for (auto sample = samples.begin(); sample != samples.end(); ++sample) {
    if (sample->axial_strain > early.axial_strain)
      add_plastic_state(*sample, first, dimension, measures);
    if (sample == top) measures.peak_plastic_strain = measures.states.back().plastic_strain;
  }
  // The floor gives a scale to a curve that is elastic up to its peak.
  measures.peak_plastic_strain =
      std::max(measures.peak_plastic_strain, 0.1 * peak / measures.young_modulus);
  measures.dilatancy_angle = peak_dilatancy(measures.states, peak);
  return measures;
}

}  // namespace arenite::coupling
