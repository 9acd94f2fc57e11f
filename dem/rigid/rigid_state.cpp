#include <algorithm>
#include <cmath>

#include "dem/contact/network.hpp"
#include "dem/laws/bridge_law.hpp"
#include "dem/parallel/loops.hpp"
#include "dem/rigid/laws.hpp"
#include "dem/step/time_step.hpp"
#include "dem/walls/bearing.hpp"
#include "dem/walls/motion.hpp"
#include "dem/walls/touches.hpp"

namespace arenite::dem {
namespace {

/// What a pair's liquid does, if it has any.
struct RigidBridge {
  double force = 0;  ///< N
  bool stretched = false;
};

/// A second radius of 0 is a wall.
template <int dim>
RigidBridge rigid_bridge(const BridgeLaw& law, const NearPair<dim>& pair, double first_radius,
                         double second_radius, double touching) {
  const double gap = pair.branch.norm() - first_radius - second_radius;
  // The last step may have taken a bridge that still pulled in it beyond its rupture.
  const double force = law.force(first_radius, second_radius, std::min(gap, law.rupture_distance));
  return {force, force > 0 && gap >= touching};
}

template <int dim>
Contact<dim> rigid_contact(const NearPair<dim>& pair, double reach, const PairLaw& law,
                           const ContactHistory<dim>* history, const Bond<dim>* bond,
                           const RigidBridge& bridge) {
  const double distance = pair.branch.norm();
  const Vector<dim> normal = pair.branch / distance;
  Contact<dim> contact{.first = pair.first,
                       .second = pair.second,
                       .branch = pair.branch,
                       .force = Vector<dim>::Zero(),
                       .rolling_moment = Spin<dim>::Zero(),
                       .overlap = std::max(reach - distance, 0.0)};
  contact.bonded = bond != nullptr;
  contact.stretched = bridge.stretched && !contact.bonded;
  contact.bridge_force = bridge.force;
  contact.adhesion = adhesion_of(law, bond, reach, !contact.stretched) + bridge.force;
  if (history == nullptr) return contact;
  const Vector<dim>& across = history->tangential_force;
  contact.normal_force = history->normal_force;
  contact.force = (history->normal_force - across.dot(normal)) * normal + across;
  contact.rolling_moment = history->rolling_moment;
  contact.piece = history->piece;
  const double limit = law.friction * (contact.normal_force + contact.adhesion);
  if (law.friction > 0) contact.mobilisation = across.norm() < limit ? across.norm() / limit : 1;
  return contact;
}

/// N: the weight of half a column as deep as the grains reach along gravity.
template <int dim>
double buried_force(const Specimen<dim>& specimen) {
  const std::vector<Grain<dim>>& grains = specimen.grains;
  const auto reach = [&](double sense) {
    return parallel_max(grains.size(), [&](std::size_t i) {
      return sense * specimen.gravity.dot(grains[i].position - grains[0].position);
    });
  };
  const auto count = static_cast<double>(grains.size());
  return specimen.total_mass() / count / 2 *
         std::min((reach(1) + reach(-1)) / specimen.mean_diameter(),
                  count * specimen.gravity.norm());
}

/// N that a contact carries, or may come to.
template <int dim>
double typical_force(const Specimen<dim>& specimen, double stress) {
  const double diameter = specimen.mean_diameter();
  const double face = diameter * (dim == 2 ? specimen.thickness() : diameter);
  double force =
      std::max({stress * face, specimen.membrane.pressure * face, buried_force(specimen)});
  for (const auto* contacts : {&specimen.contacts, &specimen.wall_contacts}) {
    const double total = ordered_sum(contacts->size(), 0.0, [&](std::size_t c) {
      return std::abs((*contacts)[c].normal_force);
    });
    force = std::max(force, total / static_cast<double>(specimen.grains.size() + contacts->size()));
  }
  const double across = std::pow(static_cast<double>(specimen.grains.size()), 1 - 1.0 / dim);
  for (const Wall<dim>& wall : specimen.walls) {
    if (wall.control == WallControl::none) continue;
    force = std::max(force, std::abs(pressing_force(wall, specimen.gravity)) / across);
  }
  for (const Material& material : specimen.materials)
    force = std::max(force, material.adhesion * diameter);
  force = std::max(force, strongest_bridge(specimen.liquid, diameter / 2));
  return std::max(force, parallel_max(specimen.bonds.size(),
                                      [&](std::size_t b) { return specimen.bonds[b].threshold; }));
}

}  // namespace

template <int dim>
double rigid_time_step(const Specimen<dim>& specimen, const Outlook& outlook) {
  const RigidSettings& settings = specimen.rigid;
  if (settings.time_step > 0) return settings.time_step;
  const double travel = settings.travel * specimen.mean_diameter();
  double speed = std::max(outlook.speed, parallel_max(specimen.grains.size(), [&](std::size_t i) {
                            return specimen.grains[i].velocity.norm() / 2;
                          }));
  double acceleration = specimen.gravity.norm() + typical_force(specimen, outlook.stress) *
                                                      static_cast<double>(specimen.grains.size()) /
                                                      specimen.total_mass();
  double step = HUGE_VAL;
  for (const Wall<dim>& wall : specimen.walls) {
    speed = std::max(speed,
                     wall.velocity.norm() + (turning_speed(specimen, wall) + wall.belt.norm()) / 2);
    for (const Vector<dim>& velocity : wall.schedule_velocities)
      speed = std::max(speed, velocity.norm());
    if (wall.frequency > 0) step = std::min(step, 1 / (40 * wall.frequency));
  }
  // A small grain between strong contacts can take several times the typical acceleration.
  acceleration *= 4;
  step = std::min({step, travel / speed, std::sqrt(travel / acceleration)});
  if (std::isinf(step)) return 1;
  constexpr int usual_steps_per_impact = 40;
  return step * usual_steps_per_impact / std::max(outlook.steps_per_impact, usual_steps_per_impact);
}

template <int dim>
Network<dim> rigid_network(const Specimen<dim>& specimen) {
  const LawTable laws(specimen.materials, specimen.interfaces);
  const BridgeTable bridges(specimen.liquid, specimen.materials);
  const std::vector<Grain<dim>>& grains = specimen.grains;
  const bool stepped = !specimen.contacts.empty() || !specimen.wall_contacts.empty();
  const double diameter = specimen.mean_diameter();
  const double touching = touching_gap(specimen.rigid, diameter);
  // A grain may have bounced off in the step in which it carried its force.
  const double gap = stepped ? 4 * specimen.rigid.travel * diameter : 1e-9 * diameter;
  const auto pairs =
      find_near_or_bonded_pairs(specimen, std::clamp(0.9 * largest_search_gap(specimen), 0.0, gap));
  const auto histories = match_pairs(pairs, specimen.contacts);
  const auto bonds = match_pairs(pairs, specimen.bonds);
  Network<dim> network;
  network.contacts = ordered_collect<Contact<dim>>(pairs.size(), [&](std::size_t p, auto& found) {
    if (stepped && histories[p] == nullptr && bonds[p] == nullptr) return;
    const Grain<dim>& first = grains[pairs[p].first];
    const Grain<dim>& second = grains[pairs[p].second];
    Contact<dim> contact = rigid_contact(
        pairs[p], first.radius + second.radius, laws.between(first, second), histories[p], bonds[p],
        rigid_bridge(bridges.between(first.material, second.material), pairs[p], first.radius,
                     second.radius, touching));
    if (bonds[p] != nullptr) {
      contact.bond_load = std::sqrt(
          drift_of<dim>(*bonds[p], specimen.cements[bonds[p]->cement], contact.branch.normalized(),
                        contact.branch.norm(), first.radius, second.radius)
              .squared_norm());
    }
    found.push_back(contact);
  });
  const auto touches =
      find_wall_touches(specimen, gap + (stepped ? longest_bridge(specimen.liquid) : 0));
  const auto wall_histories = match_wall_histories(specimen, touches);
  for (std::size_t t = 0; t < touches.size(); ++t) {
    if (stepped && wall_histories[t] == nullptr) continue;
    const Grain<dim>& grain = grains[touches[t].first];
    const bool smooth = specimen.walls[touches[t].second].smooth;
    network.wall_contacts.push_back(rigid_contact<dim>(
        touches[t], grain.radius,
        laws.on_wall(specimen, grain, touches[t].second, touches[t].material), wall_histories[t],
        nullptr,
        rigid_bridge<dim>(bridges.on_wall(grain.material, touches[t].material, smooth), touches[t],
                          grain.radius, 0, touching)));
  }
  return network;
}

template double rigid_time_step(const Specimen<2>&, const Outlook&);
template double rigid_time_step(const Specimen<3>&, const Outlook&);
template Network<2> rigid_network(const Specimen<2>&);
template Network<3> rigid_network(const Specimen<3>&);

}  // namespace arenite::dem
