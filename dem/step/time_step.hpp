#pragma once

#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

/// What may happen before the time step is chosen again. The grains' own speeds, the walls' and
/// gravity are counted anyway.
struct Outlook {
  double stress = 0;  ///< Pa that the specimen may come to carry
  double strain = 0;  ///< compression that may add to each overlap
  double speed = 0;   ///< m/s of impacts
  /// Steps in the shortest impact, where restitution must be right; 0 asks for stability alone.
  int steps_per_impact = 0;
  bool damped = true;  ///< false when minimising, which leaves the dashpots out
};

struct TimeStepLimits {
  double safe = 0;  ///< s
  /// s; above it, a grain's present contacts are certain to shake it apart. Infinite without any.
  double unstable = 0;
};

/// From the fastest vibration of any grain on its springs and dashpots.
template <int dim>
TimeStepLimits time_step_limits(const Specimen<dim>& specimen, const Outlook& outlook);

}  // namespace arenite::dem
