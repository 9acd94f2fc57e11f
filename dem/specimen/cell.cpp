#include "dem/specimen/cell.hpp"

#include <Eigen/LU>
#include <cmath>

namespace arenite::dem {

template <int dim>
double Cell<dim>::measure() const {
  return std::abs(edges.determinant());
}

template <int dim>
Vector<dim> Cell<dim>::widths() const {
  return edges.inverse().rowwise().norm().cwiseInverse();
}

template <int dim>
double Cell<dim>::least_periodic_width() const {
  const Vector<dim> all = widths();
  double width = HUGE_VAL;
  for (int axis = 0; axis < dim; ++axis) {
    if (periodic[axis]) width = std::min(width, all[axis]);
  }
  return width;
}

template <int dim>
void Cell<dim>::reduce_tilt() {
  // Past one half, so that a cell on the limit does not flip to and fro.
  constexpr double largest_tilt = 0.55;
  for (int edge = 1; edge < dim; ++edge) {
    for (int other = edge - 1; other >= 0; --other) {
      if (!periodic[edge] || !periodic[other]) continue;
      const double tilt = edges(other, edge) / edges(other, other);
      if (std::abs(tilt) > largest_tilt) edges.col(edge) -= std::round(tilt) * edges.col(other);
    }
  }
}

template <int dim>
Periodicity<dim>::Periodicity(const Cell<dim>& cell)
    : cell_(cell),
      inverse_(cell.edges.inverse()),
      half_width_squared_(std::pow(cell.least_periodic_width() / 2, 2)) {
  for (int axis = 0; axis < dim; ++axis) mask_[axis] = cell.periodic[axis] ? 1 : 0;
}

template struct Cell<2>;
template struct Cell<3>;
template class Periodicity<2>;
template class Periodicity<3>;

}  // namespace arenite::dem
