#pragma once

#include "dem/neighbours/bounds.hpp"
#include "dem/specimen/cell.hpp"

namespace arenite::postproc {

/// The cell with its open edges fitted to bounds in its own fractional coordinates. An edge along
/// which the bounds are flat stays as it is.
template <int dim>
dem::Cell<dim> fit_open_edges(dem::Cell<dim> cell, const dem::Bounds<dim>& bounds) {
  for (int axis = 0; axis < dim; ++axis) {
    if (cell.periodic[axis] || !(bounds.high[axis] > bounds.low[axis] + 1e-12)) continue;
    cell.origin += bounds.low[axis] * cell.edges.col(axis);
    cell.edges.col(axis) *= bounds.high[axis] - bounds.low[axis];
  }
  return cell;
}

}  // namespace arenite::postproc
