#pragma once

// Where walls and fixed grains hold a specimen.

#include <array>
#include <optional>
#include <vector>

#include "continuum/slab/slab_problem.hpp"
#include "dem/contact/network.hpp"
#include "dem/neighbours/bounds.hpp"

namespace arenite::coupling {

/// The faces of the box round a specimen are numbered 2 × axis, plus 1 for the upper one.
template <int dim>
inline constexpr int floor_face = 2 * (dim - 1);
template <int dim>
inline constexpr int roof_face = 2 * dim - 1;

/// A contact of a free grain with a wall or a fixed grain.
template <int dim>
struct Bearing {
  int face = 0;
  dem::GrainIndex grain = 0;  ///< the free one
  dem::Vector<dim> place;     ///< m; on the wall, or the fixed grain's centre
  bool rough = true;
  bool on_wall = false;
  std::size_t number = 0;  ///< among the contacts with walls, or else with grains
};

/// Of contacts or of springs. A wall belongs to the face that its normal suggests, and a fixed
/// grain to the one that it lies at, if any.
template <int dim, class Link>
std::vector<Bearing<dim>> find_bearings(const dem::Specimen<dim>& specimen,
                                        const std::vector<Link>& links,
                                        const std::vector<Link>& wall_links) {
  const auto& grains = specimen.grains;
  const auto bounds = dem::bounds_of<dim>(
      links.size(), [&](std::size_t k) { return grains[links[k].first].position; });
  const double reach = 5 * specimen.largest_radius();
  const auto face_at = [&](const dem::Vector<dim>& place) -> std::optional<int> {
    for (int axis = dim - 1; axis >= 0; --axis) {
      const double over_low = place[axis] - bounds.low[axis];
      const double under_high = bounds.high[axis] - place[axis];
      if (!specimen.cell.periodic[axis] && std::min(over_low, under_high) < reach)
        return 2 * axis + (under_high < over_low ? 1 : 0);
    }
    return std::nullopt;
  };
  std::vector<Bearing<dim>> bearings;
  for (std::size_t k = 0; k < links.size(); ++k) {
    dem::GrainIndex free = links[k].first;
    dem::GrainIndex fixed = links[k].second;
    if (grains[free].fixed == grains[fixed].fixed) continue;
    if (grains[free].fixed) std::swap(free, fixed);
    if (const auto face = face_at(grains[fixed].position))
      bearings.push_back({*face, free, grains[fixed].position, true, false, k});
  }
  for (std::size_t k = 0; k < wall_links.size(); ++k) {
    const Link& link = wall_links[k];
    if (grains[link.first].fixed) continue;
    int axis = 0;
    link.branch.cwiseAbs().maxCoeff(&axis);
    bearings.push_back({2 * axis + (link.branch[axis] < 0 ? 1 : 0), link.first,
                        grains[link.first].position - link.branch, link.tangential_stiffness > 0,
                        true, k});
  }
  return bearings;
}

/// The upright box or cylinder that stands for a specimen, and what holds each of its faces.
template <int dim>
struct Vessel {
  dem::Vector<dim> low = dem::Vector<dim>::Zero();    ///< m; along a periodic axis, the cell's
  dem::Vector<dim> sizes = dem::Vector<dim>::Zero();  ///< m
  std::array<continuum::Support, std::size_t{2}* dim> supports =
      continuum::periodic_supports<std::size_t{2} * dim>();
  bool round = false;
  bool fits = true;  ///< whether the specimen has that shape, which a pile or a tube has not

  [[nodiscard]] dem::Vector<dim> middle() const { return low + sizes / 2; }
  [[nodiscard]] bool is_periodic() const {
    return supports == continuum::periodic_supports<std::size_t{2} * dim>();
  }
};

template <int dim>
Vessel<dim> find_vessel(const dem::Specimen<dim>& specimen, const dem::Network<dim>& network);

}  // namespace arenite::coupling
