#pragma once

#include <array>
#include <vector>

#include "dem/specimen/algebra.hpp"

namespace arenite::dem {

/// A triangle or tetrahedron. Its edges from corner 0 have a positive determinant, unless it is
/// so flat that only its neighbours tell which way it turns.
template <int dim>
struct Simplex {
  std::array<int, dim + 1> corners{};
  std::array<int, dim + 1> neighbours{};  ///< across from each corner; -1 on the convex hull
};

/// The Delaunay triangulation, by Qhull. Throws std::runtime_error if the points span no volume.
template <int dim>
std::vector<Simplex<dim>> triangulate(const std::vector<Vector<dim>>& points);

}  // namespace arenite::dem
