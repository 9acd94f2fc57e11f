#pragma once

// For this library's sources only: it brings in deal.II.

#include <deal.II/base/multithread_info.h>
#include <deal.II/base/point.h>

#include <mutex>

#include "continuum/materials/voigt.hpp"

namespace arenite::continuum {

/// Call before any other use of deal.II.
inline void keep_deal_ii_serial() {
  static std::once_flag once;
  std::call_once(once, [] { dealii::MultithreadInfo::set_thread_limit(1); });
}

template <int dim>
Vector<dim> from_deal_ii(const dealii::Tensor<1, dim>& tensor) {
  Vector<dim> vector;
  for (int axis = 0; axis < dim; ++axis) vector[axis] = tensor[axis];
  return vector;
}

template <int dim>
dealii::Point<dim> to_deal_ii(const Vector<dim>& vector) {
  dealii::Point<dim> point;
  for (int axis = 0; axis < dim; ++axis) point[axis] = vector[axis];
  return point;
}

}  // namespace arenite::continuum
