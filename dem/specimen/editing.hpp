#pragma once

#include <cmath>

#include "dem/parallel/loops.hpp"
#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

/// Moves each grain to its image in the periodic cell.
template <int dim>
void wrap_grains(Specimen<dim>& specimen) {
  const Periodicity<dim> periodicity(specimen.cell);
  parallel_for(specimen.grains.size(), [&](std::size_t i) {
    specimen.grains[i].position = periodicity.wrap(specimen.grains[i].position);
  });
}

/// Removes the bonds that reached across a side which is no longer periodic.
template <int dim>
void drop_severed_bonds(Specimen<dim>& specimen) {
  const Periodicity<dim> periodicity(specimen.cell);
  std::erase_if(specimen.bonds, [&](const Bond<dim>& bond) {
    const Vector<dim> branch =
        specimen.grains[bond.first].position - specimen.grains[bond.second].position;
    return periodicity.nearest(branch).norm() > 1.5 * bond.rest_length;
  });
}

/// Ends the periodicity of each edge that crosses the planes with this unit normal.
template <int dim>
void open_cell_along(const Vector<dim>& normal, Specimen<dim>& specimen) {
  wrap_grains(specimen);
  for (int axis = 0; axis < dim; ++axis) {
    const Vector<dim> edge = specimen.cell.edges.col(axis);
    if (std::abs(normal.dot(edge)) > 1e-12 * edge.norm()) specimen.cell.periodic[axis] = false;
  }
  drop_severed_bonds(specimen);
}

}  // namespace arenite::dem
