#pragma once

#include "coupling/strength/envelope.hpp"
#include "coupling/strength/triaxial_curve.hpp"

namespace arenite::coupling {

/// What a drained compression says without any elasticity, so for rigid grains too.
struct FailureStates {
  MohrCircle peak;
  MohrCircle residual;
  double dilatancy_angle =
      0;  ///< rad, from where the deviator first nears its peak to where it has lost a tenth
};

/// The peak is the largest mean of the deviator over `window` of axial strain, which evens out the
/// impacts of rigid grains. The residual is the mean over the last `residual_share` of the strain.
/// Throws std::invalid_argument if the curve is too short for that, or carries no deviator.
FailureStates find_failure_states(const TriaxialCurve& curve, double window, double residual_share);

}  // namespace arenite::coupling
