#pragma once

#include <functional>
#include <optional>

#include "dem/simulation/rest.hpp"

namespace arenite::dem {

struct PressingSettings {
  std::vector<double> stresses;  ///< Pa, on the lid, one after another
  double friction_share = 1;     ///< as for FrictionShare
  /// If set, friction is lowered under the last stress until the bed is this dense, and restored.
  std::optional<double> void_ratio = {};
  RestSettings rest = {};
};

struct PressingState {
  double stress = 0;   ///< Pa, now on the lid
  double reached = 0;  ///< stresses that are done with
  double friction_share = 1;
  double compacted = 0;
};

/// m² on which the lid of a closed container presses: the section, or less under a small piston.
template <int dim>
double lid_area(const Specimen<dim>& specimen);

/// Takes the lid of a closed container through a row of stresses. Only states of rest count, so the
/// grains are minimised, and the stress changes by a few percent whenever they are nearly at rest.
/// `observe` gets the stress in Pa at each such state, with the walls up to date. In the end the
/// lid goes on holding the last stress. Returns the least share of friction that the grains had.
/// Throws std::runtime_error at the step limit, or if the void ratio is out of reach.
template <int dim>
double press(Simulation<dim>& simulation, const PressingSettings& settings,
             const std::function<void(double)>& observe = {});

}  // namespace arenite::dem
