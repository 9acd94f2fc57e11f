#include "coupling/strength/failure_states.hpp"

#include <algorithm>
#include <cmath>

#include "continuum/numerics/require.hpp"

namespace arenite::coupling {
namespace {

/// Of the straight lines between the rows, over a range of axial strain that the curve covers.
MohrCircle mean_circle(const TriaxialCurve& curve, double from, double to) {
  const std::vector<double>& strains = curve.axial_strain;
  MohrCircle mean;
  for (std::size_t i = std::ranges::upper_bound(strains, from) - strains.begin();
       i < strains.size() && strains[i - 1] < to; ++i) {
    const double low = std::max(from, strains[i - 1]);
    const double high = std::min(to, strains[i]);
    const double middle = ((low + high) / 2 - strains[i - 1]) / (strains[i] - strains[i - 1]);
    const double lateral = std::lerp(curve.lateral_stress[i - 1], curve.lateral_stress[i], middle);
    const double axial = std::lerp(curve.axial_stress[i - 1], curve.axial_stress[i], middle);
    mean.confining_pressure += (high - low) / (to - from) * lateral;
    mean.deviator += (high - low) / (to - from) * (axial - lateral);
  }
  return mean;
}

}  // namespace

FailureStates find_failure_states(const TriaxialCurve& whole, double window,
                                  double residual_share) {
  const TriaxialCurve curve = first_loading(whole);
  const std::vector<double>& strains = curve.axial_strain;
  continuum::require(strains.back() > 2 * window, "the compression is shorter than two windows");
  std::vector<MohrCircle> means;
  for (std::size_t i = 0; strains[i] + window <= strains.back(); ++i) {
    means.push_back(mean_circle(curve, strains[i], strains[i] + window));
  }
  const auto top = std::ranges::max_element(means, {}, &MohrCircle::deviator);
  continuum::require(top->deviator > 0, "the deviator of a triaxial curve never rises");
  FailureStates states{*top,
                       mean_circle(curve, (1 - residual_share) * strains.back(), strains.back())};
  // Envelopes are fitted by relative errors, and a shattered specimen may carry nothing.
  states.residual.deviator = std::max(states.residual.deviator, 1e-3 * top->deviator);

  const auto is_near = [&](const MohrCircle& mean) { return mean.deviator >= 0.9 * top->deviator; };
  const std::size_t first = std::ranges::find_if(means, is_near) - means.begin();
  const double end =
      strains[std::find_if_not(top, means.end(), is_near) - means.begin() - 1] + window;
  const std::size_t last = std::ranges::lower_bound(strains, end) - strains.begin();
  const auto state = [&](std::size_t row) {
    return PlasticState{.axial = strains[row], .volumetric = curve.volumetric_strain[row]};
  };
  states.dilatancy_angle = std::asin(dilatancy_sine(state(first), state(last)));
  return states;
}

}  // namespace arenite::coupling
