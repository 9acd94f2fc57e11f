#pragma once

// How the other walls fence in the grains that lie against one wall.

#include <cmath>
#include <numbers>
#include <vector>

#include "dem/specimen/specimen.hpp"
#include "dem/walls/outline.hpp"

namespace arenite::dem {

/// A circle stands for a polygon of this many sides and of the same area.
inline constexpr int rim_sides = 96;

/// From the middle of that polygon to a side, in radii.
inline double rim_apothem() {
  return std::sqrt(std::numbers::pi / rim_sides / std::tan(std::numbers::pi / rim_sides));
}

/// Unit vectors from a cylinder's axis to the middle of each side, in the wall's own frame.
template <int dim>
std::vector<Vector<dim>> rim_directions(const Wall<dim>& wall);

/// One side of a flat part of a wall, in that wall's own frame, so that it moves with it.
template <int dim>
struct Fence {
  std::size_t wall = 0;
  Vector<dim> normal = Vector<dim>::Zero();  ///< unit, towards that side
  double offset = 0;                         ///< m from the wall's point
  double radii = 0;                          ///< adds this many of the wall's radii to the offset

  [[nodiscard]] HalfSpace<dim> in(const Specimen<dim>& specimen) const {
    const Wall<dim>& own = specimen.walls[wall];
    const Vector<dim> turned = own.orientation * normal;
    return {turned, turned.dot(own.point) + offset + radii * own.radius};
  }
  [[nodiscard]] Fence reversed() const { return {wall, -normal, -offset, -radii}; }
};

template <int dim>
struct Fencing {
  std::vector<Fence<dim>> fences;  ///< the grains lie inside all of them
  /// Convex parts of that which hold no grain, such as a shaft or the inner wall of a ring.
  std::vector<std::vector<Fence<dim>>> holes;
};

/// `layer` has the centres of grains against the wall, the nearest first. The wall itself is left
/// out, if it is one of the specimen's.
template <int dim>
Fencing<dim> find_fencing(const Specimen<dim>& specimen, const Wall<dim>& wall,
                          const std::vector<Vector<dim>>& layer);

}  // namespace arenite::dem
