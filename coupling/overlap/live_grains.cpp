#include "coupling/overlap/live_grains.hpp"

#include <cmath>
#include <stdexcept>
#include <utility>

#include "dem/packing/equilibration.hpp"
#include "dem/step/stepper.hpp"
#include "dem/step/time_step.hpp"

namespace arenite::coupling {
namespace {

template <int dim>
dem::Drive<dim> minimising_drive(const dem::Specimen<dim>& specimen) {
  dem::Drive<dim> drive;
  drive.minimise = true;
  drive.time_step = dem::safe_time_step(specimen, {.strain = 1e-3, .damped = false});
  return drive;
}

}  // namespace

template <int dim>
dem::Network<dim> live_network(const dem::Specimen<dim>& specimen) {
  dem::Network<dim> network = dem::find_network(specimen);
  std::erase_if(network.contacts, [&](const dem::Contact<dim>& contact) {
    return !is_live(specimen, contact.first, contact.second);
  });
  return network;
}

template <int dim>
std::vector<dem::Motion<dim>> contact_loads(const dem::Specimen<dim>& specimen,
                                            const dem::Network<dim>& network) {
  const auto& grains = specimen.grains;
  std::vector<dem::Motion<dim>> loads(grains.size(), dem::Motion<dim>::Zero());
  for (const dem::Contact<dim>& contact : network.contacts) {
    const dem::Spin<dim> torque = -dem::moment_of<dim>(contact.branch, contact.force) /
                                  (grains[contact.first].radius + grains[contact.second].radius);
    for (const dem::GrainIndex grain : {contact.first, contact.second}) {
      const double sign = grain == contact.first ? 1 : -1;
      loads[grain].template head<dim>() += sign * contact.force;
      loads[grain].template tail<dem::spin_size<dim>>() +=
          torque + sign * contact.rolling_moment / grains[grain].radius;
    }
  }
  return loads;
}

template <int dim>
void carry_grains(dem::Specimen<dim>& specimen, const std::vector<dem::Motion<dim>>& moves) {
  double longest = 0;
  for (const dem::Motion<dim>& move : moves) longest = std::max(longest, move.norm());
  // The friction of each step is that at its start, so even a small move takes several.
  const double steps = 8 + std::ceil(50 * longest / specimen.mean_diameter());
  if (!(steps < 1e4)) {
    throw std::runtime_error(
        "the grains move by hundreds of diameters in one step: lower the loads or take more steps");
  }
  // Fixed grains need no stable step, and in so short a one no bond fades.
  dem::Drive<dim> drive;
  drive.minimise = true;
  drive.time_step = 1e-13;
  std::vector<bool> was_fixed(moves.size());
  for (std::size_t i = 0; i < moves.size(); ++i) {
    dem::Grain<dim>& grain = specimen.grains[i];
    const dem::Motion<dim> speed = moves[i] / (steps * drive.time_step);
    was_fixed[i] = std::exchange(grain.fixed, true);
    grain.velocity = speed.template head<dim>();
    grain.spin = speed.template tail<dem::spin_size<dim>>() / grain.radius;
  }
  dem::StepperState<dim> state;
  dem::Stepper<dim> stepper(specimen, state, drive);
  stepper.advance(std::llround(steps));
  stepper.store();
  for (std::size_t i = 0; i < moves.size(); ++i) {
    specimen.grains[i].fixed = was_fixed[i];
    specimen.grains[i].velocity.setZero();
    specimen.grains[i].spin.setZero();
  }
}

template <int dim>
Settling settle_grains(const std::vector<dem::AppliedForce<dim>>& forces, double tolerance,
                       dem::Specimen<dim>& specimen) {
  constexpr int most_steps = 600;
  constexpr int steps_between_looks = 20;
  std::vector<dem::Vector<dim>> starts;
  starts.reserve(forces.size());
  for (const auto& applied : forces) starts.push_back(specimen.grains[applied.grain].position);
  const double leash = specimen.mean_diameter() / 2;
  const dem::Drive<dim> drive = minimising_drive(specimen);
  dem::StepperState<dim> state;
  dem::Stepper<dim> stepper(specimen, state, drive);
  stepper.set_applied_forces(forces);
  Settling settling;
  while (state.steps < most_steps && settling.runaways.empty()) {
    const dem::Sample<dim>& sample = stepper.advance(steps_between_looks);
    for (std::size_t k = 0; k < forces.size(); ++k) {
      if ((stepper.position(forces[k].grain) - starts[k]).norm() <= leash) continue;
      settling.runaways.push_back(forces[k].grain);
    }
    if (sample.residual <= tolerance && sample.fading_bonds == 0) break;
  }
  stepper.store();
  dem::stop_free_grains(specimen);
  // The clock stands still while minimising, and this keeps the breaks in their order.
  specimen.time += state.steps * drive.time_step;
  settling.steps = state.steps;
  return settling;
}

#define ARENITE_LIVE_GRAINS(dim)                                                                \
  template dem::Network<dim> live_network(const dem::Specimen<dim>&);                           \
  template std::vector<dem::Motion<(dim)>> contact_loads(const dem::Specimen<dim>&,             \
                                                         const dem::Network<dim>&);             \
  template void carry_grains<dim>(dem::Specimen<dim>&, const std::vector<dem::Motion<(dim)>>&); \
  template Settling settle_grains(const std::vector<dem::AppliedForce<(dim)>>&, double,         \
                                  dem::Specimen<dim>&);
ARENITE_LIVE_GRAINS(2)
ARENITE_LIVE_GRAINS(3)
#undef ARENITE_LIVE_GRAINS

}  // namespace arenite::coupling
