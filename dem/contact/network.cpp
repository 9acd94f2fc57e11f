#include "dem/contact/network.hpp"

#include <cmath>

#include "dem/contact/bridge_law.hpp"
#include "dem/contact/pair_law.hpp"
#include "dem/neighbours/near_pairs.hpp"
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
bool is_void(const Contact<dim>& contact) {
  return contact.stretched && contact.bridge_force == 0;
}

template <int dim>
std::vector<Contact<dim>> find_wall_contacts(const Specimen<dim>& specimen) {
  const LawTable laws(specimen.materials, specimen.interfaces);
  const BridgeTable bridges(specimen.liquid, specimen.materials);
  const auto touches = find_wall_touches(specimen, longest_bridge(specimen.liquid));
  const auto histories = match_wall_histories(specimen, touches);
  return ordered_collect<Contact<dim>>(touches.size(), [&](std::size_t c, auto& found) {
    const Grain<dim>& grain = specimen.grains[touches[c].first];
    const bool smooth = specimen.walls[touches[c].second].smooth;
    Contact<dim> contact =
        resolve_contact(touches[c], PairSums().add(grain),
                        laws.on_wall(grain.material, touches[c].material, smooth), histories[c]);
    contact.piece = touches[c].piece;
    if (specimen.liquid.exists()) {
      add_bridge(bridges.on_wall(grain.material, touches[c].material, smooth), grain.radius, 0,
                 histories[c] != nullptr, contact);
    }
    if (!is_void(contact)) found.push_back(contact);
  });
}

}  // namespace

template <int dim>
struct LazyContacts<dim>::Source {
  explicit Source(const Specimen<dim>& whole)
      : specimen(whole),
        laws(whole.materials, whole.interfaces),
        bridges(whole.liquid, whole.materials),
        periodicity(whole.cell) {
    take(list_near_or_bonded_pairs(specimen, 0));
    if (!specimen.liquid.exists()) return;
    take(ordered_collect<GrainPair>(pairs.size(), [&](std::size_t c, auto& kept) {
      if (!is_void(contact(c))) kept.push_back(pairs[c]);
    }));
  }

  void take(std::vector<GrainPair> listed) {
    pairs = std::move(listed);
    release_freed_memory(specimen.grains.size());
    histories = match_pairs(pairs, specimen.contacts);
    if (!specimen.bonds.empty()) bonds = match_pairs(pairs, specimen.bonds);
  }

  [[nodiscard]] Contact<dim> contact(std::size_t c) const {
    const Grain<dim>& first = specimen.grains[pairs[c].first];
    const Grain<dim>& second = specimen.grains[pairs[c].second];
    const Bond<dim>* bond = bonds.empty() ? nullptr : bonds[c];
    const bool glued = bond != nullptr && specimen.cements[bond->cement].replaces_contact;
    Contact<dim> contact = resolve_contact<dim>(
        {pairs[c].first, pairs[c].second, branch_of(pairs[c], specimen, periodicity)},
        PairSums().add(first).add(second), laws.between(first.material, second.material),
        histories[c], glued ? 1 - bond->share : 1);
    if (bond != nullptr) add_bond(*bond, specimen.cements[bond->cement], contact);
    if (specimen.liquid.exists()) {
      add_bridge(bridges.between(first.material, second.material), first.radius, second.radius,
                 histories[c] != nullptr, contact);
    }
    return contact;
  }

  const Specimen<dim>& specimen;
  LawTable laws;
  BridgeTable bridges;
  Periodicity<dim> periodicity;
  std::vector<GrainPair> pairs;
  std::vector<const ContactHistory<dim>*> histories;
  std::vector<const Bond<dim>*> bonds;
};

template <int dim>
LazyContacts<dim>::LazyContacts(const Specimen<dim>& specimen)
    : source_(std::make_shared<const Source>(specimen)), size_(source_->pairs.size()) {}

template <int dim>
Contact<dim> LazyContacts<dim>::operator[](std::size_t number) const {
  return source_ ? source_->contact(number) : known_[number];
}

template <int dim>
LazyNetwork<dim> find_lazy_network(const Specimen<dim>& specimen) {
  if (!specimen.is_rigid()) return {LazyContacts<dim>(specimen), find_wall_contacts(specimen)};
  Network<dim> network = rigid_network(specimen);
  return {LazyContacts<dim>(std::move(network.contacts)), std::move(network.wall_contacts)};
}

template <int dim>
Network<dim> find_network(const Specimen<dim>& specimen) {
  if (specimen.is_rigid()) return rigid_network(specimen);
  const LazyContacts<dim> contacts(specimen);
  Network<dim> network{{}, find_wall_contacts(specimen)};
  make_anew(network.contacts, contacts.size());
  parallel_for(contacts.size(), [&](std::size_t c) { network.contacts[c] = contacts[c]; });
  return network;
}

template class LazyContacts<2>;
template class LazyContacts<3>;
template LazyNetwork<2> find_lazy_network(const Specimen<2>&);
template LazyNetwork<3> find_lazy_network(const Specimen<3>&);
template Network<2> find_network(const Specimen<2>&);
template Network<3> find_network(const Specimen<3>&);

}  // namespace arenite::dem
