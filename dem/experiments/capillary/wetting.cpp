#include "dem/experiments/capillary/wetting.hpp"

#include <numbers>
#include <stdexcept>

#include "dem/laws/bridge_law.hpp"
#include "dem/rigid/laws.hpp"
#include "dem/walls/touches.hpp"

namespace arenite::dem {
namespace {

/// A history is what marks a bridge, and pairs without friction or force have none yet.
template <int dim>
void give_histories_to_touching_pairs(Specimen<dim>& specimen) {
  const double diameter = specimen.mean_diameter();
  const double gap = specimen.is_rigid() ? touching_gap(specimen.rigid, diameter) : 1e-9 * diameter;
  const auto pairs = find_near_pairs(specimen, gap);
  const auto known = match_pairs(pairs, specimen.contacts);
  const auto touches = find_wall_touches(specimen, gap);
  const auto known_on_walls = match_wall_histories(specimen, touches);
  for (std::size_t p = 0; p < pairs.size(); ++p) {
    if (known[p] == nullptr) specimen.contacts.push_back({pairs[p].first, pairs[p].second});
  }
  for (std::size_t t = 0; t < touches.size(); ++t) {
    if (known_on_walls[t] != nullptr) continue;
    specimen.wall_contacts.push_back(
        {.first = touches[t].first, .second = touches[t].second, .piece = touches[t].piece});
  }
  sort_histories(specimen.contacts);
  sort_histories(specimen.wall_contacts);
}

template <int dim>
void dry_grains(Specimen<dim>& specimen) {
  if (!specimen.liquid.exists()) return;
  specimen.liquid = {};
  for (auto* histories : {&specimen.contacts, &specimen.wall_contacts}) {
    std::erase_if(*histories, [](const ContactHistory<dim>& history) {
      return history.contact_radius <= 0 && history.normal_force <= 0;
    });
  }
}

}  // namespace

template <int dim>
void wet_grains(Specimen<dim>& specimen, Liquid liquid, std::optional<double> water_content) {
  if (water_content.value_or(liquid.bridge_volume) <= 0) return dry_grains(specimen);
  if (specimen.disc_length > 0)
    liquid.bridges_per_pair = specimen.disc_length / specimen.mean_diameter();
  give_histories_to_touching_pairs(specimen);
  specimen.liquid = liquid;
  if (!water_content) return;
  // Any volume serves to count them.
  specimen.liquid.bridge_volume = pendular_volume(specimen.mean_diameter() / 2);
  const BridgeCensus census = count_bridges(specimen, find_network(specimen));
  if (census.bridges == 0) {
    throw std::invalid_argument(
        "no grains touch that the liquid wets, so there are no bridges to share it: give "
        "bridge_volume");
  }
  specimen.liquid.bridge_volume *= *water_content / census.water_content;
}

template <int dim>
BridgeCensus count_bridges(const Specimen<dim>& specimen, const Network<dim>& network) {
  BridgeCensus census;
  for (const auto* contacts : {&network.contacts, &network.wall_contacts}) {
    for (const Contact<dim>& contact : *contacts) {
      if (contact.bridge_force == 0) continue;
      ++census.bridges;
      census.stretched += contact.stretched ? 1 : 0;
      census.mean_force += contact.bridge_force;
    }
  }
  census.mean_force /= std::max(census.bridges, 1.0);
  const Liquid& liquid = specimen.liquid;
  census.water_content = census.bridges * liquid.bridges_per_pair * liquid.bridge_volume *
                         liquid.density / specimen.total_mass();
  return census;
}

template <int dim>
std::optional<double> bond_number(const Specimen<dim>& specimen) {
  const double weight =
      specimen.gravity.norm() * specimen.total_mass() / static_cast<double>(specimen.grains.size());
  if (!(weight > 0)) return {};
  if (!specimen.liquid.exists()) return 0.0;
  const double radius = specimen.mean_diameter() / 2;
  const int material = specimen.grains.front().material;
  const BridgeTable laws(specimen.liquid, specimen.materials);
  return laws.between(material, material).force(radius, radius, 0) / weight;
}

// A ring with a circular meniscus and no contact angle, which covers 30° of each sphere.
double pendular_volume(double radius) {
  constexpr double pi = std::numbers::pi;
  constexpr double filled = pi / 6;
  return 2 * pi * std::pow(radius, 3) * std::pow(1 / std::cos(filled) - 1, 2) *
         (1 - (pi / 2 - filled) * std::tan(filled));
}

template void wet_grains(Specimen<2>&, Liquid, std::optional<double>);
template void wet_grains(Specimen<3>&, Liquid, std::optional<double>);
template BridgeCensus count_bridges(const Specimen<2>&, const Network<2>&);
template BridgeCensus count_bridges(const Specimen<3>&, const Network<3>&);
template std::optional<double> bond_number(const Specimen<2>&);
template std::optional<double> bond_number(const Specimen<3>&);

}  // namespace arenite::dem
