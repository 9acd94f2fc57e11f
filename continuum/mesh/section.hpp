#pragma once

#include "continuum/mesh/mesh.hpp"

namespace arenite::continuum {

/// Triangles on a plane, whose axes are the two others in order.
struct Section {
  std::vector<Vector<2>> corners;  ///< m, three for each triangle
  std::vector<std::size_t> cells;  ///< the cell that each triangle cuts
};

/// Cuts across an axis, at a position (m) that is brought just inside the mesh.
Section cut_mesh(const Mesh<3>& mesh, int axis, double position);

}  // namespace arenite::continuum
