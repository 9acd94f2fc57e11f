#pragma once

#include <array>
#include <vector>

#include "dem/specimen/algebra.hpp"
#include "dem/specimen/confinement.hpp"

namespace arenite::dem {

/// The points to triangulate, in probe radii.
template <int dim>
struct WrapPoints {
  std::vector<MembraneNode> nodes;
  std::vector<Vector<dim>> places;
  std::vector<double> radii;
};

/// A face between the grains and a fluid, by the numbers of its points.
template <int dim>
struct SkinFace {
  std::array<int, dim> corners{};  ///< as MembraneFace::nodes
  int apex = 0;                    ///< the point behind it
  bool inner = false;
};

/// What the ball touches as it rolls over the points, and through the bore if there is one.
template <int dim>
std::vector<SkinFace<dim>> carve_skin(const WrapPoints<dim>& points, bool hollow);

/// The same for a solid specimen, from overlapping slices that threads carve side by side. It is
/// empty if the specimen is too short to slice, or the slices' faces do not meet.
template <int dim>
std::vector<SkinFace<dim>> carve_skin_in_slices(const WrapPoints<dim>& points);

}  // namespace arenite::dem
