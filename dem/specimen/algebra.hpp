#pragma once

#include <Eigen/Core>

namespace arenite::dem {

/// Components of a spin or a moment: one in the plane, three in space.
template <int dim>
inline constexpr int spin_size = dim == 2 ? 1 : 3;

template <int dim>
using Vector = Eigen::Matrix<double, dim, 1>;

template <int dim>
using Spin = Eigen::Matrix<double, spin_size<dim>, 1>;

template <int dim>
using Tensor = Eigen::Matrix<double, dim, dim>;

/// a × b, as a moment.
template <int dim>
Spin<dim> moment_of(const Vector<dim>& a, const Vector<dim>& b) {
  if constexpr (dim == 2) {
    return Spin<2>(a[0] * b[1] - a[1] * b[0]);
  } else {
    return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
  }
}

/// spin × arm: the velocity at the end of a turning arm.
template <int dim>
Vector<dim> velocity_of(const Spin<dim>& spin, const Vector<dim>& arm) {
  if constexpr (dim == 2) {
    return {-spin[0] * arm[1], spin[0] * arm[0]};
  } else {
    return moment_of<3>(spin, arm);
  }
}

}  // namespace arenite::dem
