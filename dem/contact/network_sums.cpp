#include <cmath>

#include "dem/contact/network.hpp"
#include "dem/membrane/surface.hpp"
#include "dem/parallel/groups.hpp"

namespace arenite::dem {
namespace {

template <int dim>
struct NetLoad {
  Vector<dim> force = Vector<dim>::Zero();
  Spin<dim> torque = Spin<dim>::Zero();  ///< over the radius
};

}  // namespace

template <int dim, class Contacts>
Tensor<dim> mean_stress(const Network<dim, Contacts>& network, double volume) {
  const auto virial = [](const auto& contacts) {
    return ordered_sum<Tensor<dim>>(contacts.size(), Tensor<dim>::Zero(), [&](std::size_t c) {
      const Contact<dim>& contact = contacts[c];
      return Tensor<dim>(contact.force * contact.branch.transpose());
    });
  };
  return (virial(network.contacts) + virial(network.wall_contacts)) / volume;
}

template <int dim, class Contacts>
double mean_normal_force(const Network<dim, Contacts>& network) {
  const auto total = [](const auto& contacts) {
    return ordered_sum(contacts.size(), 0.0,
                       [&](std::size_t c) { return std::abs(contacts[c].normal_force); });
  };
  const std::size_t count = network.contacts.size() + network.wall_contacts.size();
  return count == 0 ? 0 : (total(network.contacts) + total(network.wall_contacts)) / count;
}

template <int dim, class Contacts>
double force_residual(const Specimen<dim>& specimen, const Network<dim, Contacts>& network) {
  const auto& grains = specimen.grains;
  std::vector<NetLoad<dim>> loads(grains.size());
  const auto apply = [&](GrainIndex grain, const Contact<dim>& contact, double sign, double reach) {
    loads[grain].force += sign * contact.force;
    loads[grain].torque += sign * contact.rolling_moment / grains[grain].radius -
                           moment_of<dim>(contact.branch, contact.force) / reach;
  };
  for (std::size_t c = 0; c < network.contacts.size(); ++c) {
    const Contact<dim>& contact = network.contacts[c];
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

#define ARENITE_INSTANTIATE_NETWORK_SUMS(dim, Kind)           \
  template Tensor<dim> mean_stress(const Kind<dim>&, double); \
  template double mean_normal_force(const Kind<dim>&);        \
  template double force_residual(const Specimen<dim>&, const Kind<dim>&);
ARENITE_INSTANTIATE_NETWORK_SUMS(2, Network)
ARENITE_INSTANTIATE_NETWORK_SUMS(3, Network)
ARENITE_INSTANTIATE_NETWORK_SUMS(2, LazyNetwork)
ARENITE_INSTANTIATE_NETWORK_SUMS(3, LazyNetwork)
template std::vector<bool> find_rattlers(const Specimen<2>&, const Network<2>&, int);
template std::vector<bool> find_rattlers(const Specimen<3>&, const Network<3>&, int);

}  // namespace arenite::dem
