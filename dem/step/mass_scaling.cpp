#include "dem/step/mass_scaling.hpp"

#include <algorithm>
#include <cmath>

#include "dem/contact/network.hpp"
#include "dem/laws/bridge_law.hpp"
#include "dem/laws/pair_law.hpp"
#include "dem/parallel/loops.hpp"

namespace arenite::dem {
namespace {

constexpr auto grips = [](const auto& one) { return one.friction > 0 || one.rolling_friction > 0; };

/// N on a usual contact.
template <int dim>
double usual_force(const Specimen<dim>& specimen, double stress) {
  const double diameter = specimen.mean_diameter();
  if (stress > 0) return stress * std::pow(diameter, dim - 1) * specimen.thickness();
  const auto contacts = find_network(specimen).contacts;
  const double sum =
      ordered_sum(contacts.size(), 0.0, [&](std::size_t c) { return contacts[c].force.norm(); });
  const double weight =
      specimen.total_mass() * specimen.gravity.norm() / static_cast<double>(specimen.grains.size());
  return std::max(sum / std::max<double>(contacts.size(), 1), weight);
}

/// N/m between two grains of the mean size, in the mean over the grains' materials.
template <int dim>
double usual_contact_stiffness(const Specimen<dim>& specimen, double force) {
  const LawTable laws(specimen.materials, specimen.interfaces);
  const double diameter = specimen.mean_diameter();
  const double bridge = strongest_bridge(specimen.liquid, diameter);
  std::vector<double> stiffnesses;
  for (int material = 0; material < std::ssize(specimen.materials); ++material) {
    const PairLaw& law = laws.between(material, material);
    const double pressing = force + bridge + law.adhesion * diameter;
    const double overlap = std::max(law.overlap_under(pressing, diameter / 4), 1e-7 * diameter);
    stiffnesses.push_back(law.normal * law.contact_radius_bound(overlap, diameter / 4));
  }
  const std::size_t count = specimen.grains.size();
  return ordered_sum(count, 0.0,
                     [&](std::size_t i) { return stiffnesses[specimen.grains[i].material]; }) /
         static_cast<double>(count);
}

}  // namespace

template <int dim>
MassScaling choose_mass_scaling(const Specimen<dim>& specimen, double stress, bool minimising) {
  const auto grains = static_cast<double>(specimen.grains.size());
  const double contact = usual_contact_stiffness(specimen, usual_force(specimen, stress));
  const double bonds = ordered_sum(specimen.bonds.size(), 0.0, [&](std::size_t b) {
    const Cement& cement = specimen.cements[specimen.bonds[b].cement];
    return specimen.bonds[b].stiffness_scale *
           std::max(cement.tension_stiffness, cement.compression_stiffness);
  });
  const double bond = bonds / std::max<double>(specimen.bonds.size(), 1);
  // On one or two contacts, a grain that can spin needs up to twice the mass that the factor gives.
  const bool spins = !specimen.bonds.empty() || std::ranges::any_of(specimen.materials, grips) ||
                     std::ranges::any_of(specimen.interfaces, grips);
  const double least = (minimising && spins ? 2 : 1) * (contact + bond);
  const double restraint = (dim + 1) * contact + 2 * bonds / grains;
  const double mass = specimen.total_mass() / grains;
  const double width = std::pow(specimen.mean_diameter(), dim - 2) * specimen.thickness();
  return {std::sqrt(mass / (stable_mass_factor(minimising) * (restraint + least))), least,
          restraint / (2 * dim * width)};
}

template MassScaling choose_mass_scaling(const Specimen<2>&, double, bool);
template MassScaling choose_mass_scaling(const Specimen<3>&, double, bool);

}  // namespace arenite::dem
