#include "postproc/structure/coordination.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

#include "dem/neighbours/near_pairs.hpp"
#include "dem/walls/touches.hpp"
#include "postproc/structure/open_edges.hpp"

namespace arenite::postproc {
namespace {

/// The largest radius of each class.
template <int dim>
std::vector<double> size_class_limits(const dem::Specimen<dim>& specimen, int most_classes) {
  std::set<double> distinct;
  double smallest = HUGE_VAL;
  for (const auto& grain : specimen.grains) {
    if (std::ssize(distinct) <= most_classes) distinct.insert(grain.radius);
    smallest = std::min(smallest, grain.radius);
  }
  if (std::ssize(distinct) <= most_classes) return {distinct.begin(), distinct.end()};
  std::vector<double> limits(most_classes, specimen.largest_radius());
  for (int i = 0; i + 1 < most_classes; ++i) {
    limits[i] = smallest * std::pow(limits.back() / smallest, (i + 1.0) / most_classes);
  }
  return limits;
}

template <int dim>
std::vector<SizeClass> size_classes(const dem::Specimen<dim>& specimen,
                                    const std::vector<int>& counts,
                                    const std::vector<bool>& rattlers, int most_classes) {
  const std::vector<double> limits = size_class_limits(specimen, most_classes);
  std::vector<SizeClass> classes(limits.size());
  for (std::size_t i = 0; i < counts.size(); ++i) {
    const double radius = specimen.grains[i].radius;
    SizeClass& own =
        classes[std::lower_bound(limits.begin(), limits.end() - 1, radius) - limits.begin()];
    own.radius += radius;
    own.grains += 1;
    own.coordination += counts[i];
    own.rattler_fraction += rattlers[i] ? 1 : 0;
  }
  std::erase_if(classes, [](const SizeClass& own) { return own.grains == 0; });
  for (SizeClass& own : classes) {
    own = {own.radius / own.grains, own.grains, own.coordination / own.grains,
           own.rattler_fraction / own.grains};
  }
  return classes;
}

template <int dim>
int natural_least_contacts(const dem::Specimen<dim>& specimen) {
  const auto rough = [&](const auto& grain) {
    return specimen.materials[grain.material].friction > 0;
  };
  return std::ranges::any_of(specimen.grains, rough) ? 2 : dim + 1;
}

/// The part of a ball beyond the plane where it meets another.
template <int dim>
double cap_measure(double radius, double other_radius, double distance) {
  const double plane = (distance + (radius * radius - other_radius * other_radius) / distance) / 2;
  const double cosine = std::clamp(plane / radius, -1.0, 1.0);
  if (dim == 2)
    return radius * radius * (std::acos(cosine) - cosine * std::sqrt(1 - cosine * cosine));
  const double height = radius * (1 - cosine);
  return std::numbers::pi * height * height * (radius - height / 3);
}

}  // namespace

template <int dim>
dem::Network<dim> near_network(const dem::Specimen<dim>& specimen, double gap) {
  const auto as_contacts = [](const auto& pairs) {
    std::vector<dem::Contact<dim>> contacts;
    contacts.reserve(pairs.size());
    for (const auto& pair : pairs) {
      contacts.push_back(
          {pair.first, pair.second, pair.branch, dem::Vector<dim>::Zero(), dem::Spin<dim>::Zero()});
    }
    return contacts;
  };
  return {as_contacts(dem::find_near_pairs(specimen, gap)),
          as_contacts(dem::find_wall_touches(specimen, gap))};
}

template <int dim>
std::vector<int> contact_counts(const dem::Specimen<dim>& specimen,
                                const dem::Network<dim>& network) {
  std::vector<int> counts(specimen.grains.size(), 0);
  for (const auto& contact : network.contacts) {
    ++counts[contact.first];
    ++counts[contact.second];
  }
  return counts;
}

template <int dim>
Coordination measure_coordination(const dem::Specimen<dim>& specimen,
                                  const dem::Network<dim>& network, int least_contacts,
                                  int most_classes) {
  if (specimen.grains.empty()) return {};
  const std::vector<int> counts = contact_counts(specimen, network);
  const std::vector<bool> rattlers = dem::find_rattlers(
      specimen, network, least_contacts > 0 ? least_contacts : natural_least_contacts(specimen));
  const auto grains = static_cast<double>(counts.size());
  const auto loose = static_cast<double>(std::count(rattlers.begin(), rattlers.end(), true));
  const auto held =
      static_cast<double>(std::ranges::count_if(network.contacts, [&](const auto& contact) {
        return !rattlers[contact.first] && !rattlers[contact.second];
      }));
  std::vector<double> shares(std::ranges::max(counts) + 1, 0.0);
  for (const int count : counts) shares[count] += 1;
  for (double& share : shares) share /= grains;
  return {2 * static_cast<double>(network.contacts.size()) / grains,
          held == 0 ? 0 : 2 * held / (grains - loose), loose / grains, shares,
          size_classes(specimen, counts, rattlers, most_classes)};
}

template <int dim>
double overlap_measure(const dem::Specimen<dim>& specimen, const dem::Network<dim>& network) {
  return dem::ordered_sum(network.contacts.size(), 0.0, [&](std::size_t c) {
    const dem::Contact<dim>& contact = network.contacts[c];
    const double first = specimen.grains[contact.first].radius;
    const double second = specimen.grains[contact.second].radius;
    const double distance = contact.branch.norm();
    return cap_measure<dim>(first, second, distance) + cap_measure<dim>(second, first, distance);
  });
}

template <int dim>
dem::Cell<dim> envelope_of(const dem::Specimen<dim>& specimen) {
  const dem::Periodicity<dim> periodicity(specimen.cell);
  const dem::Vector<dim> per_metre = specimen.cell.widths().cwiseInverse();
  const auto bounds = dem::bounds_of<dim>(2 * specimen.grains.size(), [&](std::size_t side) {
    const dem::Grain<dim>& grain = specimen.grains[side / 2];
    const double reach = side % 2 == 0 ? grain.radius : -grain.radius;
    return dem::Vector<dim>(periodicity.fractional(grain.position) + reach * per_metre);
  });
  return fit_open_edges(specimen.cell, bounds);
}

#define ARENITE_COORDINATION(dim)                                                                 \
  template dem::Network<dim> near_network(const dem::Specimen<dim>&, double);                     \
  template std::vector<int> contact_counts(const dem::Specimen<dim>&, const dem::Network<dim>&);  \
  template Coordination measure_coordination(const dem::Specimen<dim>&, const dem::Network<dim>&, \
                                             int, int);                                           \
  template double overlap_measure(const dem::Specimen<dim>&, const dem::Network<dim>&);           \
  template dem::Cell<dim> envelope_of(const dem::Specimen<dim>&);
ARENITE_COORDINATION(2)
ARENITE_COORDINATION(3)
#undef ARENITE_COORDINATION

}  // namespace arenite::postproc
