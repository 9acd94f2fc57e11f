#pragma once

// Contact dynamics, as the rest of the program meets it. Stepper, safe_time_step and find_network
// turn here for a specimen of rigid grains.

#include <memory>

#include "dem/contact/network.hpp"
#include "dem/step/engine.hpp"
#include "dem/step/time_step.hpp"

namespace arenite::dem {

/// Throws std::invalid_argument if the specimen has elastic bonds.
template <int dim>
std::unique_ptr<StepEngine<dim>> make_rigid_engine(Specimen<dim>& specimen,
                                                   StepperState<dim>& state,
                                                   const Drive<dim>& drive);

/// s in which neither its speed nor the loads take a grain further than RigidSettings::travel.
template <int dim>
double rigid_time_step(const Specimen<dim>& specimen, const Outlook& outlook);

/// The pairs that carried a force in the last step, and the bonded ones. They have no stiffness and
/// store no energy. A specimen that has not been stepped has the pairs that touch, without forces.
template <int dim>
Network<dim> rigid_network(const Specimen<dim>& specimen);

}  // namespace arenite::dem
