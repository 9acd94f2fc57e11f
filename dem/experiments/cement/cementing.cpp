#include "dem/experiments/cement/cementing.hpp"

#include <algorithm>
#include <numbers>

#include "dem/contact/network.hpp"
#include "dem/laws/bond-inl.hpp"
#include "dem/neighbours/near_pairs.hpp"
#include "dem/parallel/random.hpp"

namespace arenite::dem {
namespace {

/// Loads a glue with what the contact that it replaces was carrying.
template <int dim>
void take_over_contact(const Contact<dim>& contact, const Cement& cement, Bond<dim>& bond) {
  // Only the sign of the stretch matters to the stiffness.
  const auto along =
      HWY_NAMESPACE::BondLaw(cement).axial(-contact.normal_force, bond.stiffness_scale, 0.0);
  if (along.stiffness > 0) bond.rest_length += contact.normal_force / along.stiffness;
  if (cement.shear_stiffness > 0) {
    bond.tangential_force = contact.force - contact.normal_force * contact.branch.normalized();
  }
  if (cement.bending_stiffness > 0) bond.rolling_moment = contact.rolling_moment;
}

}  // namespace

template <int dim>
Cement cement_of_rod(const CementRod& rod, const Specimen<dim>& specimen) {
  const bool slab = specimen.disc_length > 0;
  const double square = rod.radius * rod.radius;
  const double area = slab ? 2 * rod.radius * specimen.disc_length : std::numbers::pi * square;
  const double second_moment = area * square / (slab ? 3 : 4);
  const double stretching = rod.young_modulus / specimen.mean_diameter();
  const double shearing = stretching / (2 * (1 + rod.poisson_ratio));
  return {.tension_stiffness = stretching * area,
          .compression_stiffness = stretching * area,
          .shear_stiffness = shearing * area,
          .bending_stiffness = stretching * second_moment,
          .twist_stiffness = dim == 3 ? 2 * shearing * second_moment : 0};
}

template <int dim>
std::size_t lay_cement(const CementingSettings& settings, std::uint64_t seed,
                       Specimen<dim>& specimen) {
  const double diameter = specimen.mean_diameter();
  // The grains of a lattice touch only to within rounding.
  const double gap = settings.gap + 1e-9 * diameter;
  const double range = settings.cement.opening_range;
  auto pairs = find_near_pairs(specimen, gap + 2 * range * specimen.largest_radius());
  const auto reach_of = [&](const NearPair<dim>& pair) {
    return specimen.grains[pair.first].radius + specimen.grains[pair.second].radius;
  };
  std::erase_if(pairs, [&](const NearPair<dim>& pair) {
    return range > 0 && pair.branch.norm() > gap + (1 + range) * reach_of(pair);
  });
  const Network<dim> network = find_network(specimen);
  const auto contacts = match_pairs(pairs, network.contacts);
  const KeyedRandom random(seed, "cement");
  Cement cement = settings.cement;
  const double softest = std::min(cement.tension_stiffness, cement.compression_stiffness);
  std::size_t laid = 0;
  double stiffnesses = 0;
  for (std::size_t p = 0; p < pairs.size(); ++p) {
    const Contact<dim>* contact = contacts[p];
    const std::uint64_t key = std::uint64_t{pairs[p].first} << 32 | pairs[p].second;
    if ((contact != nullptr && contact->bonded) || random.uniform(key) > settings.share) continue;
    const double length = pairs[p].branch.norm();
    Bond<dim> bond{.first = pairs[p].first,
                   .second = pairs[p].second,
                   .cement = static_cast<int>(specimen.cements.size()),
                   .rest_length = length,
                   .threshold = settings.thresholds.quantile(random.uniform(key, 1)),
                   .stiffness_scale = settings.scales_with_length ? diameter / length : 1};
    if (specimen.is_rigid()) {
      bond.threshold *= settings.adhesion * reach_of(pairs[p]);
      bond.second_anchor = pairs[p].branch / length;
      bond.first_anchor = -bond.second_anchor;
    }
    stiffnesses += bond.stiffness_scale * softest;
    if (contact != nullptr && cement.replaces_contact) take_over_contact(*contact, cement, bond);
    if (contact != nullptr && !cement.replaces_contact) stiffnesses += contact->normal_stiffness;
    specimen.bonds.push_back(bond);
    ++laid;
  }
  if (laid == 0) return 0;
  sort_histories(specimen.bonds);
  const double mass = specimen.total_mass() / static_cast<double>(specimen.grains.size());
  cement.fade_time = settings.fade_time.value_or(
      4 * std::numbers::pi * std::sqrt(mass * static_cast<double>(laid) / stiffnesses));
  if (specimen.is_rigid()) cement.fade_time = 0;
  specimen.cements.push_back(cement);
  return laid;
}

template Cement cement_of_rod(const CementRod&, const Specimen<2>&);
template Cement cement_of_rod(const CementRod&, const Specimen<3>&);
template std::size_t lay_cement(const CementingSettings&, std::uint64_t, Specimen<2>&);
template std::size_t lay_cement(const CementingSettings&, std::uint64_t, Specimen<3>&);

}  // namespace arenite::dem
