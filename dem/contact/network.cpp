#include "dem/contact/network.hpp"

#include <cmath>
#include <numeric>

#include "dem/laws/bond-inl.hpp"
#include "dem/laws/bridge_law.hpp"
#include "dem/laws/contact-inl.hpp"
#include "dem/neighbours/near_pairs.hpp"
#include "dem/walls/touches.hpp"

namespace arenite::dem {
namespace {

namespace scalar = HWY_NAMESPACE;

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

/// The laws at rest: their dashpots carry nothing.
template <int dim>
Contact<dim> resolve_contact(const NearPair<dim>& pair, const PairSums& sums, const PairLaw& law,
                             const ContactHistory<dim>* history, double overlap_share = 1) {
  Contact<dim> contact{pair.first, pair.second, pair.branch};
  const double distance = pair.branch.norm();
  const Vector<dim> normal = pair.branch / distance;
  contact.overlap = overlap_share * std::max(sums.radius - distance, 0.0);
  const scalar::Touch<double> touch{contact.overlap, 1 / sums.inverse_radius, sums.inverse_radius,
                                    contact.overlap > 0};
  const scalar::Elastic<double> spring =
      scalar::with_springs(law, [&](auto kind) { return kind.spring(law, touch); });
  contact.normal_stiffness = law.normal * spring.contact_radius;
  contact.dashpot = scalar::normal_dashpot(law, contact.normal_stiffness, sums.inverse_mass);
  contact.adhesion = scalar::adhesive_pull(law, sums.radius, contact.overlap);
  contact.normal_force = spring.force - contact.adhesion;
  contact.energy = spring.energy;

  // Shrinks a remembered force or moment to what its slider holds.
  const auto hold = [&](const scalar::SliderLaw<double>& slider, auto& load, double inverse_lever) {
    const double size = load.norm() * inverse_lever;
    const double share = slider.held_share(std::array{size});
    load *= share;
    if (slider.stiffness > 0)
      contact.energy += slider.energy(spring.inverse_contact_radius, share * size * share * size);
    return size < slider.limit ? size / slider.limit : 1;
  };
  Vector<dim> tangential = Vector<dim>::Zero();
  contact.rolling_moment.setZero();
  if (history != nullptr) {
    tangential = history->tangential_force - history->tangential_force.dot(normal) * normal;
    contact.rolling_moment = history->rolling_moment;
  }
  const auto sliding = scalar::sliding_law(law, contact.dashpot, spring.force);
  contact.tangential_stiffness = sliding.stiffness * spring.contact_radius;
  contact.mobilisation = hold(sliding, tangential, 1);
  contact.force = contact.normal_force * normal + tangential;
  const auto rolling =
      scalar::rolling_law(law, contact.dashpot, spring.force, sums.radius, sums.inverse_radius);
  if (law.rolling_friction > 0) {
    contact.rolling_stiffness =
        rolling.stiffness * spring.contact_radius * touch.radius * touch.radius;
  }
  hold(rolling, contact.rolling_moment, sums.inverse_radius);
  return contact;
}

template <int dim>
void add_bond(const Bond<dim>& bond, const scalar::BondLaw& law, Contact<dim>& contact) {
  using enum scalar::BondLaw::Spring;
  const double distance = contact.branch.norm();
  const Vector<dim> normal = contact.branch / distance;
  const auto along = law.axial(distance - bond.rest_length, bond.stiffness_scale, 0.0);
  const Vector<dim> shear = bond.tangential_force - bond.tangential_force.dot(normal) * normal;
  const double bend = velocity_of<dim>(bond.rolling_moment, normal).squaredNorm();
  const double twist = std::max(bond.rolling_moment.squaredNorm() - bend, 0.0);
  const auto load = law.load<spring_count>(along, {0, shear.squaredNorm(), bend, twist},
                                           bond.stiffness_scale, bond.threshold);
  double sum = std::reduce(load.parts.begin(), load.parts.end());
  if (law.counts_contact_energy) {
    sum += contact.energy;
    if (contact.rolling_stiffness > 0)
      sum -= contact.rolling_moment.squaredNorm() / (2 * contact.rolling_stiffness);
  }
  contact.bond_load = sum / bond.threshold;
  contact.bonded = true;
  contact.bond_energy = bond.share * load.energy;
  contact.energy += contact.bond_energy;
  contact.normal_force -= bond.share * along.stiffness * along.stretch;
  contact.force += bond.share * (shear - along.tension * normal);
  contact.rolling_moment += bond.share * bond.rolling_moment;
  const double scale = bond.share * bond.stiffness_scale;
  contact.normal_stiffness += bond.share * along.stiffness;
  contact.tangential_stiffness += scale * law.stiffness[shearing];
  contact.rolling_stiffness += scale * law.stiffness[bending];
  contact.twist_stiffness += scale * law.stiffness[twisting];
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
    Contact<dim> contact = resolve_contact(
        touches[c], PairSums().add(grain),
        laws.on_wall(specimen, grain, touches[c].second, touches[c].material), histories[c]);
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
        cements(whole.cements.begin(), whole.cements.end()),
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
        PairSums().add(first).add(second), laws.between(first, second), histories[c],
        glued ? 1 - bond->share : 1);
    if (bond != nullptr) add_bond(*bond, cements[bond->cement], contact);
    if (specimen.liquid.exists()) {
      add_bridge(bridges.between(first.material, second.material), first.radius, second.radius,
                 histories[c] != nullptr, contact);
    }
    return contact;
  }

  const Specimen<dim>& specimen;
  LawTable laws;
  BridgeTable bridges;
  std::vector<scalar::BondLaw> cements;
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
