#include "coupling/overlap/live_grains.hpp"

#include <cmath>
#include <stdexcept>
#include <utility>

#include "dem/simulation/controls.hpp"
#include "dem/simulation/rest.hpp"

namespace arenite::coupling {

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
  constexpr double time_step = 1e-13;
  std::vector<bool> was_fixed(moves.size());
  for (std::size_t i = 0; i < moves.size(); ++i) {
    dem::Grain<dim>& grain = specimen.grains[i];
    const dem::Motion<dim> speed = moves[i] / (steps * time_step);
    was_fixed[i] = std::exchange(grain.fixed, true);
    grain.velocity = speed.template head<dim>();
    grain.spin = speed.template tail<dem::spin_size<dim>>() / grain.radius;
  }
  dem::Simulation<dim>(specimen).run({.pace = {.to_rest = true,
                                               .time_step = time_step,
                                               .stride_steps = dem::one_leg,
                                               .leg_steps = std::llround(steps)},
                                      .stops = {dem::after_one_leg()}});
  for (std::size_t i = 0; i < moves.size(); ++i) {
    specimen.grains[i].fixed = was_fixed[i];
    specimen.grains[i].velocity.setZero();
    specimen.grains[i].spin.setZero();
  }
}

template <int dim>
Settling settle_grains(const std::vector<dem::AppliedForce<dim>>& forces, double tolerance,
                       dem::Specimen<dim>& specimen) {
  std::vector<dem::Vector<dim>> starts;
  starts.reserve(forces.size());
  for (const auto& applied : forces) starts.push_back(specimen.grains[applied.grain].position);
  const double leash = specimen.mean_diameter() / 2;
  dem::Simulation<dim> simulation(specimen);
  Settling settling;
  const auto is_over = [&] {
    for (std::size_t k = 0; k < forces.size(); ++k) {
      if ((simulation.position(forces[k].grain) - starts[k]).norm() <= leash) continue;
      settling.runaways.push_back(forces[k].grain);
    }
    return !settling.runaways.empty() || dem::is_at_rest(simulation, tolerance);
  };
  simulation.run({.pace = {.to_rest = true, .leg_steps = 600},
                  .controls = {dem::steady_forces(simulation, forces)},
                  .stops = {{.after_stride = is_over}, dem::after_one_leg()}});
  dem::stop_free_grains(specimen);
  // The clock stands still while minimising, and this keeps the breaks in their order.
  specimen.time += simulation.elapsed();
  settling.steps = simulation.steps();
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
