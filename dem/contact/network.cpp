#include "dem/contact/network.hpp"

#include <cmath>

#include "dem/capillary/bridge_law.hpp"
#include "dem/contact/pair_law.hpp"
#include "dem/membrane/surface.hpp"
#include "dem/neighbours/near_pairs.hpp"
#include "dem/parallel/groups.hpp"
#include "dem/rigid/rigid.hpp"
#include "dem/walls/touches.hpp"

namespace arenite::dem {
namespace {

/// What the law needs to know of the two bodies together.
struct PairSums {
  double radius = 0;
  double inverse_radius = 0;
  double inverse_mass = 0;

  template <int dim>
  PairSums& add(const Grain<dim>& grain) {
    radius += grain.radius;
    inverse_radius += 1 / grain.radius;
    inverse_mass += grain.fixed ? 0 : 1 / grain.mass;
    return *this;
  }
};

/// Shrinks a remembered force or moment to its limit, and returns the share of it in use.
template <class Load>
double cap_load(Load& load, double limit) {
  const double size = load.norm();
  if (size < limit) return size / limit;
  if (size > 0) load *= limit / size;
  return 1;
}

template <int dim>
Contact<dim> resolve_contact(const NearPair<dim>& pair, const PairSums& sums, const PairLaw& law,
                             const ContactHistory<dim>* history, double overlap_share = 1) {
  Contact<dim> contact;
  contact.first = pair.first;
  contact.second = pair.second;
  contact.branch = pair.branch;
  const double distance = pair.branch.norm();
  const Vector<dim> normal = pair.branch / distance;
  const double reduced_radius = 1 / sums.inverse_radius;
  contact.overlap = overlap_share * std::max(sums.radius - distance, 0.0);
  const double radius = overlap_share > 0 && distance < sums.radius
                            ? law.contact_radius(contact.overlap, reduced_radius)
                            : 0;
  contact.normal_stiffness = law.normal * radius;
  contact.tangential_stiffness = law.tangential * radius;
  if (law.rolling_friction > 0) {
    contact.rolling_stiffness = contact.normal_stiffness * reduced_radius * reduced_radius;
  }
  contact.dashpot = law.dashpot(contact.normal_stiffness, sums.inverse_mass);
  contact.normal_force = law.secant_share * contact.normal_stiffness * contact.overlap;
  contact.energy = contact.normal_force * contact.overlap * (law.hertzian ? 0.4 : 0.5);

  Vector<dim> tangential = Vector<dim>::Zero();
  contact.rolling_moment.setZero();
  if (history != nullptr) {
    tangential = history->tangential_force - history->tangential_force.dot(normal) * normal;
    contact.rolling_moment = history->rolling_moment;
  }
  contact.mobilisation = cap_load(tangential, law.friction * contact.normal_force);
  cap_load(contact.rolling_moment, law.rolling_friction * sums.radius * contact.normal_force);
  contact.force = contact.normal_force * normal + tangential;
  if (contact.tangential_stiffness > 0) {
    contact.energy += tangential.squaredNorm() / (2 * contact.tangential_stiffness);
  }
  if (contact.rolling_stiffness > 0) {
    contact.energy += contact.rolling_moment.squaredNorm() / (2 * contact.rolling_stiffness);
  }
  return contact;
}

template <int dim>
void add_bond(const Bond<dim>& bond, const Cement& cement, Contact<dim>& contact) {
  const double distance = contact.branch.norm();
  const Vector<dim> normal = contact.branch / distance;
  const double squeeze = bond.rest_length - distance;
  const double stiffness = bond.stiffness_scale *
                           (squeeze < 0 ? cement.tension_stiffness : cement.compression_stiffness);
  const Vector<dim> shear = bond.tangential_force - bond.tangential_force.dot(normal) * normal;
  const double bending = velocity_of<dim>(bond.rolling_moment, normal).squaredNorm();
  const double twist = std::max(bond.rolling_moment.squaredNorm() - bending, 0.0);
  const auto over = [](double value, double scale) { return scale > 0 ? value / scale : 0; };
  const double energy =
      stiffness * squeeze * squeeze / 2 +
      (over(shear.squaredNorm(), cement.shear_stiffness) + over(bending, cement.bending_stiffness) +
       over(twist, cement.twist_stiffness)) /
          (2 * bond.stiffness_scale);
  const double rolling_energy =
      over(contact.rolling_moment.squaredNorm(), 2 * contact.rolling_stiffness);
  const double contact_energy = cement.counts_contact_energy ? contact.energy - rolling_energy : 0;
  const auto strength = [&](double own) { return own * bond.threshold; };
  contact.bond_load =
      cement.failure == Cement::Failure::energy
          ? (energy + contact_energy) / bond.threshold
          : over(-stiffness * squeeze, strength(cement.tensile_strength)) +
                over(shear.squaredNorm(), std::pow(strength(cement.shear_strength), 2)) +
                over(bending, std::pow(strength(cement.bending_strength), 2)) +
                over(twist, std::pow(strength(cement.twist_strength), 2));
  contact.bonded = true;
  contact.bond_energy = bond.share * energy;
  contact.energy += contact.bond_energy;
  contact.normal_force += bond.share * stiffness * squeeze;
  contact.force += bond.share * (stiffness * squeeze * normal + shear);
  contact.rolling_moment += bond.share * bond.rolling_moment;
  contact.normal_stiffness += bond.share * stiffness;
  contact.tangential_stiffness += bond.share * bond.stiffness_scale * cement.shear_stiffness;
  contact.rolling_stiffness += bond.share * bond.stiffness_scale * cement.bending_stiffness;
  contact.twist_stiffness += bond.share * bond.stiffness_scale * cement.twist_stiffness;
}

/// A second radius of 0 is a wall. The Coulomb limit is that of the repulsion, and so stays.
template <int dim>
void add_bridge(const BridgeLaw& law, double first_radius, double second_radius, bool remembered,
                Contact<dim>& contact) {
  const double distance = contact.branch.norm();
  const double gap = distance - (first_radius + second_radius);
  contact.stretched = gap > 0 && !contact.bonded;
  if (contact.overlap == 0 && !remembered) return;
  contact.bridge_force = law.force(first_radius, second_radius, gap);
  contact.normal_force -= contact.bridge_force;
  contact.force -= contact.bridge_force / distance * contact.branch;
}

template <int dim>
struct NetLoad {
  Vector<dim> force = Vector<dim>::Zero();
  Spin<dim> torque = Spin<dim>::Zero();  ///< over the radius
};

}  // namespace

template <int dim>
Network<dim> find_network(const Specimen<dim>& specimen) {
  if (specimen.is_rigid()) return rigid_network(specimen);
  const LawTable laws(specimen.materials, specimen.interfaces);
  const BridgeTable bridges(specimen.liquid, specimen.materials);
  const bool wet = specimen.liquid.exists();
  const auto& grains = specimen.grains;
  Network<dim> network;

  const auto pairs = find_near_or_bonded_pairs(specimen, 0);
  const auto bonds = match_pairs(pairs, specimen.bonds);
  const auto histories = match_pairs(pairs, specimen.contacts);
  network.contacts.resize(pairs.size());
  parallel_for(pairs.size(), [&](std::size_t c) {
    const Grain<dim>& first = grains[pairs[c].first];
    const Grain<dim>& second = grains[pairs[c].second];
    const Cement* cement = bonds[c] == nullptr ? nullptr : &specimen.cements[bonds[c]->cement];
    network.contacts[c] = resolve_contact(
        pairs[c], PairSums().add(first).add(second), laws.between(first.material, second.material),
        histories[c], cement != nullptr && cement->replaces_contact ? 1 - bonds[c]->share : 1);
    if (cement != nullptr) add_bond(*bonds[c], *cement, network.contacts[c]);
    if (!wet) return;
    add_bridge(bridges.between(first.material, second.material), first.radius, second.radius,
               histories[c] != nullptr, network.contacts[c]);
  });

  const auto wall_pairs = find_wall_touches(specimen, longest_bridge(specimen.liquid));
  const auto wall_histories = match_wall_histories(specimen, wall_pairs);
  network.wall_contacts.resize(wall_pairs.size());
  parallel_for(wall_pairs.size(), [&](std::size_t c) {
    const Grain<dim>& grain = grains[wall_pairs[c].first];
    const Wall<dim>& wall = specimen.walls[wall_pairs[c].second];
    network.wall_contacts[c] = resolve_contact(
        wall_pairs[c], PairSums().add(grain),
        laws.on_wall(grain.material, wall_pairs[c].material, wall.smooth), wall_histories[c]);
    network.wall_contacts[c].piece = wall_pairs[c].piece;
    if (!wet) return;
    add_bridge(bridges.on_wall(grain.material, wall_pairs[c].material, wall.smooth), grain.radius,
               0, wall_histories[c] != nullptr, network.wall_contacts[c]);
  });
  if (!wet) return network;
  for (auto* contacts : {&network.contacts, &network.wall_contacts})
    std::erase_if(*contacts,
                  [](const auto& one) { return one.stretched && one.bridge_force == 0; });
  return network;
}

template <int dim>
Tensor<dim> mean_stress(const Network<dim>& network, double volume) {
  const auto virial = [](const std::vector<Contact<dim>>& contacts) {
    return ordered_sum<Tensor<dim>>(contacts.size(), Tensor<dim>::Zero(), [&](std::size_t c) {
      return Tensor<dim>(contacts[c].force * contacts[c].branch.transpose());
    });
  };
  return (virial(network.contacts) + virial(network.wall_contacts)) / volume;
}

template <int dim>
double mean_normal_force(const Network<dim>& network) {
  const auto total = [](const std::vector<Contact<dim>>& contacts) {
    return ordered_sum(contacts.size(), 0.0,
                       [&](std::size_t c) { return std::abs(contacts[c].normal_force); });
  };
  const std::size_t count = network.contacts.size() + network.wall_contacts.size();
  return count == 0 ? 0 : (total(network.contacts) + total(network.wall_contacts)) / count;
}

template <int dim>
double force_residual(const Specimen<dim>& specimen, const Network<dim>& network) {
  const auto& grains = specimen.grains;
  std::vector<NetLoad<dim>> loads(grains.size());
  const auto apply = [&](GrainIndex grain, const Contact<dim>& contact, double sign, double reach) {
    loads[grain].force += sign * contact.force;
    loads[grain].torque += sign * contact.rolling_moment / grains[grain].radius -
                           moment_of<dim>(contact.branch, contact.force) / reach;
  };
  for (const Contact<dim>& contact : network.contacts) {
    const double reach = grains[contact.first].radius + grains[contact.second].radius;
    apply(contact.first, contact, 1, reach);
    apply(contact.second, contact, -1, reach);
  }
  for (const Contact<dim>& contact : network.wall_contacts) {
    apply(contact.first, contact, 1, grains[contact.first].radius);
  }
  for (const auto& pressing : Surface<dim>(specimen).forces(specimen.thickness())) {
    loads[pressing.grain].force += pressing.force;
  }
  const double squares = ordered_sum(grains.size(), 0.0, [&](std::size_t i) {
    if (grains[i].fixed) return 0.0;
    return (loads[i].force + grains[i].mass * specimen.gravity).squaredNorm() +
           loads[i].torque.squaredNorm();
  });
  return squares == 0 ? 0 : std::sqrt(squares / grains.size()) / mean_normal_force(network);
}

template <int dim>
std::vector<bool> find_rattlers(const Specimen<dim>& specimen, const Network<dim>& network,
                                int least_contacts) {
  const std::size_t count = specimen.grains.size();
  const Groups around = pairs_by_grain(network.contacts, count);
  std::vector<int> contacts_left(count);
  for (const Contact<dim>& contact : network.contacts) {
    if (contact.stretched) continue;
    ++contacts_left[contact.first];
    ++contacts_left[contact.second];
  }
  for (const Contact<dim>& contact : network.wall_contacts)
    contacts_left[contact.first] += contact.stretched ? 0 : 1;

  std::vector<bool> rattler(count, false);
  std::vector<GrainIndex> pending;
  const auto examine = [&](GrainIndex i) {
    if (rattler[i] || specimen.grains[i].fixed || contacts_left[i] >= least_contacts) return;
    rattler[i] = true;
    pending.push_back(i);
  };
  for (GrainIndex i = 0; i < count; ++i) examine(i);
  while (!pending.empty()) {
    const GrainIndex loose = pending.back();
    pending.pop_back();
    for (const std::uint32_t item : around[loose]) {
      const Contact<dim>& contact = network.contacts[item / 2];
      if (contact.stretched) continue;
      const GrainIndex other = item % 2 == 0 ? contact.second : contact.first;
      --contacts_left[other];
      examine(other);
    }
  }
  return rattler;
}

template Network<2> find_network(const Specimen<2>&);
template Network<3> find_network(const Specimen<3>&);
template Tensor<2> mean_stress(const Network<2>&, double);
template Tensor<3> mean_stress(const Network<3>&, double);
template double mean_normal_force(const Network<2>&);
template double mean_normal_force(const Network<3>&);
template double force_residual(const Specimen<2>&, const Network<2>&);
template double force_residual(const Specimen<3>&, const Network<3>&);
template std::vector<bool> find_rattlers(const Specimen<2>&, const Network<2>&, int);
template std::vector<bool> find_rattlers(const Specimen<3>&, const Network<3>&, int);

}  // namespace arenite::dem
