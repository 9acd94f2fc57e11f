#pragma once

#include "dem/simulation/rest.hpp"

namespace arenite::dem {

template <int dim>
struct EquilibrationSettings {
  CellControl<dim> cell;  ///< the stresses to reach; other entries keep their length or tilt
  bool frictionless = false;
  /// Friction then acts after all, once the residual and the stress error are below this.
  double friction_below = 0;
  double inertial_number = 0.01;  ///< strain rate × d √(ρ/p) on the way to the stresses
  double tolerance = 1e-5;        ///< of Simulation::unbalance
  double step_limit = 5e6;
  /// For a gas without friction, whose way to rest is of no account: it is compressed with scaled
  /// masses, and stiff grains are first pressed harder, as they then rearrange in fewer steps.
  bool hastens_gas = false;
};

/// Brings a specimen to set stresses by true dynamics, then to rest: by FIRE, or by drag if its
/// grains are rigid. Returns whether friction came on for the last part. Throws std::runtime_error
/// at the step limit, or if the packing flows under the stresses.
template <int dim>
bool equilibrate(Simulation<dim>& simulation, const EquilibrationSettings<dim>& settings);

/// Without friction a packing creeps to rest through avalanches, of which a larger one has more,
/// one after another. So the steps grow with the grains, unless friction ends the creep.
constexpr double usual_friction_below(double grains) {
  return grains > 20000 ? 0.01 : 0;
}

/// d √(ρ/p) in s: an inertial number is a strain rate times this.
template <int dim>
double inertial_time(const Specimen<dim>& specimen, double pressure);

}  // namespace arenite::dem
