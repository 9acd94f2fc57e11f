#pragma once

#include <utility>

#include "continuum/mesh/mesh.hpp"

namespace arenite::continuum::testing {

/// Each cell is cut along its diagonal, which leaves half of the simplices inside out.
template <int dim>
Mesh<dim> with_simplices(Mesh<dim> mesh) {
  for (const Corners& cell : std::exchange(mesh.cells, {})) {
    std::array<int, 3> steps = {1, 2, 4};
    do {
      Corners& simplex = mesh.cells.emplace_back(1, cell[0]);
      for (int axis = 0, corner = 0; axis < dim; ++axis) {
        corner += steps[axis];
        simplex.push_back(cell[round_order[corner]]);
      }
    } while (std::next_permutation(steps.begin(), steps.begin() + dim));
  }
  return mesh;
}

}  // namespace arenite::continuum::testing
