#include "dem/stiffness/linear_network.hpp"

#include <algorithm>
#include <cmath>

#include "dem/parallel/loops.hpp"

namespace arenite::dem {
namespace {

template <int dim>
Spring<dim> spring_of(const Contact<dim>& contact, double first_radius, double second_radius) {
  const double length = contact.branch.norm();
  return {.first = contact.first,
          .second = contact.second,
          .branch = contact.branch,
          .force = contact.force,
          .normal = contact.branch / length,
          .normal_stiffness = contact.normal_stiffness,
          .tangential_stiffness = contact.tangential_stiffness,
          .prestress_stiffness = contact.normal_force / length,
          .rolling_stiffness = contact.rolling_stiffness,
          .arm = length / (first_radius + second_radius),
          .first_radius = first_radius,
          .second_radius = second_radius,
          .twist_stiffness = contact.twist_stiffness};
}

}  // namespace

template <int dim>
typename Spring<dim>::Answer Spring<dim>::answer(const Motion<dim>& first_move,
                                                 const Motion<dim>& second_move) const {
  constexpr int spins = spin_size<dim>;
  const Vector<dim> shift = first_move.template head<dim>() - second_move.template head<dim>();
  const Spin<dim> first_turn = first_move.template tail<spins>();
  const Spin<dim> second_turn = second_move.template tail<spins>();
  const double opening = shift.dot(normal);
  const Vector<dim> across = shift - opening * normal;
  const Vector<dim> slip = across - arm * velocity_of<dim>(first_turn + second_turn, normal);
  const Vector<dim> change = prestress_stiffness * across - normal_stiffness * opening * normal -
                             tangential_stiffness * slip;
  const Spin<dim> torque = arm * tangential_stiffness * moment_of<dim>(normal, slip);
  Answer answer;
  answer.on_first << change, torque;
  answer.on_second << -change, torque;
  if (rolling_stiffness > 0 || twist_stiffness > 0) {
    const Spin<dim> roll = first_turn / first_radius - second_turn / second_radius;
    const Spin<dim> bend = moment_of<dim>(normal, velocity_of<dim>(roll, normal));
    const Spin<dim> moment = -rolling_stiffness * bend - twist_stiffness * (roll - bend);
    answer.on_first.template tail<spins>() += moment / first_radius;
    answer.on_second.template tail<spins>() -= moment / second_radius;
  }
  return answer;
}

template <int dim>
bool resists_spins(const Network<dim>& network) {
  return std::ranges::any_of(network.contacts, [](const Contact<dim>& contact) {
    return contact.tangential_stiffness > 0 || contact.rolling_stiffness > 0;
  });
}

template <int dim>
LinearNetwork<dim> linearise(const Specimen<dim>& specimen, const Network<dim>& network,
                             int least_contacts) {
  const auto& grains = specimen.grains;
  LinearNetwork<dim> linear;
  linear.has_spins = resists_spins(network);
  const std::vector<bool> rattler = find_rattlers(specimen, network, least_contacts);
  // A grain short of contacts can swing between them at no cost, and the pre-stress term alone
  // would call that unstable. Either its forces are all but zero, or its tangential forces, which
  // the linearisation leaves out, hold it.
  const std::vector<bool> swings =
      find_rattlers(specimen, network, linear.has_spins ? dim : dim + 1);
  linear.free.resize(grains.size());
  for (std::size_t i = 0; i < grains.size(); ++i) linear.free[i] = !grains[i].fixed && !rattler[i];

  linear.springs =
      ordered_collect<Spring<dim>>(network.contacts.size(), [&](std::size_t c, auto& springs) {
        const Contact<dim>& contact = network.contacts[c];
        if (rattler[contact.first] || rattler[contact.second]) return;
        springs.push_back(
            spring_of(contact, grains[contact.first].radius, grains[contact.second].radius));
        if (swings[contact.first] || swings[contact.second]) springs.back().prestress_stiffness = 0;
      });
  linear.wall_springs =
      ordered_collect<Spring<dim>>(network.wall_contacts.size(), [&](std::size_t c, auto& springs) {
        const Contact<dim>& contact = network.wall_contacts[c];
        if (!linear.free[contact.first]) return;
        Spring<dim>& spring =
            springs.emplace_back(spring_of(contact, grains[contact.first].radius, 0));
        // A wall is locally flat, so its normal does not turn as the grain moves along it.
        spring.second_radius = HUGE_VAL;
        spring.prestress_stiffness = 0;
        // Grains that do not grip each other roll freely along it.
        if (!linear.has_spins) spring.tangential_stiffness = 0;
      });
  return linear;
}

template struct Spring<2>;
template struct Spring<3>;
template bool resists_spins(const Network<2>&);
template bool resists_spins(const Network<3>&);
template LinearNetwork<2> linearise(const Specimen<2>&, const Network<2>&, int);
template LinearNetwork<3> linearise(const Specimen<3>&, const Network<3>&, int);

}  // namespace arenite::dem
