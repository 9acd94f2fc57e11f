#include "coupling/response/bearings.hpp"

#include <cmath>

#include "dem/specimen/sauter.hpp"

namespace arenite::coupling {
namespace {

/// Sizes across the open horizontal axes come from the moments of the grains' volume, which single
/// grains hardly move.
template <int dim>
void fit_vessel_section(const dem::Specimen<dim>& specimen, const std::vector<char>& in_body,
                        Vessel<dim>& vessel) {
  const auto mean = [&](const auto& term) {
    const auto sums = dem::ordered_sum<dem::Vector<2>>(
        in_body.size(), dem::Vector<2>::Zero(), [&](std::size_t i) {
          const dem::Grain<dim>& grain = specimen.grains[i];
          const double weight = in_body[i] != 0 ? std::pow(grain.radius, dim) : 0;
          return dem::Vector<2>(weight * term(grain.position), weight);
        });
    return sums[0] / sums[1];
  };
  dem::Vector<dim> centre;
  dem::Vector<dim> variances;
  for (int axis = 0; axis < dim; ++axis) {
    centre[axis] = mean([&](const dem::Vector<dim>& place) { return place[axis]; });
    variances[axis] = mean(
        [&](const dem::Vector<dim>& place) { return std::pow(place[axis] - centre[axis], 2); });
  }
  const auto& periodic = specimen.cell.periodic;
  if (dim == 3 && !periodic[0] && !periodic[1]) {
    // The mean of x² y² is the product of the variances in a box, and two thirds of it in a disc.
    const double corners = mean([&](const dem::Vector<dim>& place) {
      return std::pow((place[0] - centre[0]) * (place[1] - centre[1]), 2);
    });
    vessel.round = corners < 5.0 / 6 * variances[0] * variances[1];
  }
  for (int axis = 0; axis < dim - 1; ++axis) {
    if (periodic[axis]) continue;
    const double width = vessel.round ? 4 * std::sqrt((variances[0] + variances[1]) / 2)
                                      : std::sqrt(12 * variances[axis]);
    const double excess = vessel.sizes[axis] - width;
    const double allowed = 0.05 * width + (excess > 0 ? 3 * specimen.largest_radius() : 0);
    vessel.fits = vessel.fits && std::abs(excess) < allowed;
    vessel.low[axis] = centre[axis] - width / 2;
    vessel.sizes[axis] = width;
  }
}

}  // namespace

template <int dim>
Vessel<dim> find_vessel(const dem::Specimen<dim>& specimen, const dem::Network<dim>& network) {
  const dem::Cell<dim>& cell = specimen.cell;
  Vessel<dim> vessel{cell.origin, cell.edges.diagonal()};
  if (cell.fully_periodic()) return vessel;

  // Grains that have rolled away are not part of the body, and rattlers inside it are.
  dem::Bounds<dim> bounds;
  for (const dem::Contact<dim>& contact : network.contacts) {
    for (const dem::GrainIndex i : {contact.first, contact.second}) {
      const dem::Grain<dim>& grain = specimen.grains[i];
      bounds.add(grain.position.array() - grain.radius);
      bounds.add(grain.position.array() + grain.radius);
    }
  }
  std::vector<char> in_body(specimen.grains.size(), 1);
  for (int axis = 0; axis < dim; ++axis) {
    if (cell.periodic[axis]) continue;
    vessel.low[axis] = bounds.low[axis];
    vessel.sizes[axis] = bounds.high[axis] - bounds.low[axis];
    dem::parallel_for(in_body.size(), [&](std::size_t i) {
      const double place = specimen.grains[i].position[axis];
      if (place < bounds.low[axis] || place > bounds.high[axis]) in_body[i] = 0;
    });
  }
  fit_vessel_section(specimen, in_body, vessel);
  vessel.fits = vessel.fits && !specimen.membrane.hollow;

  const auto bearings = find_bearings(specimen, network.contacts, network.wall_contacts);
  const dem::Vector<dim> grains_along = vessel.sizes / dem::sauter_diameter(specimen);
  for (int face = 0; face < 2 * dim; ++face) {
    const int axis = face / 2;
    if (cell.periodic[axis]) continue;
    // The continuum's sides come in pairs, and a cylinder has one.
    const auto belongs = [&](int other) {
      if (axis == dim - 1 || other >= floor_face<dim>) return other == face;
      return vessel.round || other / 2 == axis;
    };
    double count = 0;
    double rough = 0;
    for (const Bearing<dim>& bearing : bearings) {
      count += belongs(bearing.face) ? 1 : 0;
      rough += belongs(bearing.face) && bearing.rough ? 1 : 0;
    }
    const double faces = axis == dim - 1 ? 1 : (vessel.round ? 3 : 2);
    const double room = faces * grains_along.prod() / grains_along[axis];
    using continuum::Support;
    const Support held = 2 * rough > count ? Support::rough : Support::smooth;
    vessel.supports[face] = count < 0.1 * room ? Support::free : held;
  }
  return vessel;
}

template Vessel<2> find_vessel(const dem::Specimen<2>&, const dem::Network<2>&);
template Vessel<3> find_vessel(const dem::Specimen<3>&, const dem::Network<3>&);

}  // namespace arenite::coupling
