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

/// s; from a bound on the fastest vibration of any grain on its springs and dashpots.
template <int dim>
double safe_time_step(const Specimen<dim>& specimen, const Outlook& outlook);

/// The same, with the strain that a leg of such steps adds at this rate, up to `most_strain`.
template <int dim>
double safe_time_step_for_leg(const Specimen<dim>& specimen, const Outlook& outlook,
                              double strain_rate, double most_strain);

/// What safe_time_step gives for rigid grains, from dem/rigid: the time in which neither its speed
/// nor the loads take a grain further than RigidSettings::travel.
template <int dim>
double rigid_time_step(const Specimen<dim>& specimen, const Outlook& outlook);

/// Whether leapfrog amplifies some vibration of the present contacts at this step. Friction would
/// turn that growth into a chatter that looks like a result.
template <int dim>
bool is_unstable_step(const Specimen<dim>& specimen, double time_step);

}  // namespace arenite::dem
