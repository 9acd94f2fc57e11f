#include "dem/parallel/groups.hpp"
#include "dem/parallel/random.hpp"
#include "dem/step/time_step.hpp"
#include "dem/stiffness/linear_network.hpp"

namespace arenite::dem {
namespace {

/// Each contact as a spring of k Δt²/4 + c Δt/2. A wall is a grain past the last, which stays put.
template <int dim>
std::vector<Spring<dim>> step_springs(const Specimen<dim>& specimen, double time_step) {
  const Network<dim> network = find_network(specimen);
  const auto& grains = specimen.grains;
  std::vector<Spring<dim>> springs;
  for (const auto* contacts : {&network.contacts, &network.wall_contacts}) {
    const bool on_wall = contacts == &network.wall_contacts;
    for (const Contact<dim>& contact : *contacts) {
      if (contact.normal_stiffness == 0) continue;
      const auto with_dashpot = [&](double stiffness, double lever) {
        const double dashpot =
            contact.dashpot * lever * std::sqrt(stiffness / contact.normal_stiffness);
        return stiffness * time_step * time_step / 4 + dashpot * time_step / 2;
      };
      const double radius = grains[contact.first].radius;
      const double other_radius = on_wall ? HUGE_VAL : grains[contact.second].radius;
      springs.push_back(
          {contact.first, on_wall ? static_cast<GrainIndex>(grains.size()) : contact.second,
           contact.branch, contact.force, contact.branch.normalized(),
           with_dashpot(contact.normal_stiffness, 1), with_dashpot(contact.tangential_stiffness, 1),
           0, with_dashpot(contact.rolling_stiffness, 1 / (1 / radius + 1 / other_radius)), 1,
           radius, other_radius, with_dashpot(contact.twist_stiffness, 0)});
    }
  }
  return springs;
}

}  // namespace

// Leapfrog is stable while M⁻¹ (K Δt²/4 + C Δt/2) has no eigenvalue above 1. Power iteration comes
// up to the largest from below, so it never refuses a stable step.
template <int dim>
bool is_unstable_step(const Specimen<dim>& specimen, double time_step) {
  if (specimen.is_rigid()) return false;
  if (time_step <= 1.15 * safe_time_step(specimen, {})) return false;
  const std::vector<Spring<dim>> springs = step_springs(specimen, time_step);
  const std::size_t count = specimen.grains.size();
  const Groups around = pairs_by_grain(springs, count + 1);
  Motion<dim> inertia = Motion<dim>::Constant(specimen.inertia_factor());
  inertia.template head<dim>().setOnes();
  const auto size_of = [&](const std::vector<Motion<dim>>& moves) {
    return std::sqrt(ordered_sum(count, 0.0, [&](std::size_t i) {
      return specimen.grains[i].mass * inertia.dot(moves[i].cwiseAbs2());
    }));
  };
  const KeyedRandom random(0, "stability");
  std::vector<Motion<dim>> moves(count + 1, Motion<dim>::Zero());
  std::vector<Motion<dim>> next = moves;
  parallel_for(count, [&](std::size_t i) {
    for (int k = 0; k < moves[i].size() && !specimen.grains[i].fixed; ++k)
      moves[i][k] = random.uniform(i, k) - 0.5;
  });
  for (int iteration = 0; iteration < 40; ++iteration) {
    const double size = size_of(moves);
    if (size == 0) return false;
    parallel_for(count, [&](std::size_t i) {
      if (specimen.grains[i].fixed) return;
      Motion<dim> load = Motion<dim>::Zero();
      for (const std::uint32_t item : around[i]) {
        const Spring<dim>& spring = springs[item / 2];
        const auto answer = spring.answer(moves[spring.first], moves[spring.second]);
        load -= item % 2 == 0 ? answer.on_first : answer.on_second;
      }
      next[i] = load.cwiseQuotient(inertia) / (specimen.grains[i].mass * size);
    });
    if (size_of(next) > 1) return true;
    moves.swap(next);
  }
  return false;
}

template bool is_unstable_step(const Specimen<2>&, double);
template bool is_unstable_step(const Specimen<3>&, double);

}  // namespace arenite::dem
