#pragma once

// Symmetric tensors as vectors: xx, yy, xy in 2D and xx, yy, zz, yz, xz, xy in 3D. A strain holds
// engineering shears, twice the tensor's.

#include <Eigen/Core>
#include <array>

namespace arenite::continuum {

template <int dim>
using Vector = Eigen::Matrix<double, dim, 1>;

template <int dim>
using Tensor = Eigen::Matrix<double, dim, dim>;

template <int dim>
inline constexpr int voigt_size = dim == 2 ? 3 : 6;

template <int dim>
using Voigt = Eigen::Matrix<double, voigt_size<dim>, 1>;

template <int dim>
using VoigtMatrix = Eigen::Matrix<double, voigt_size<dim>, voigt_size<dim>>;

/// Row and column of a Voigt component.
template <int dim>
constexpr std::array<int, 2> voigt_axes(int component) {
  if (component < dim) return {component, component};
  if (dim == 2 || component == 5) return {0, 1};
  return {component == 3 ? 1 : 0, 2};
}

template <int dim>
Tensor<dim> stress_tensor(const Voigt<dim>& stress) {
  Tensor<dim> tensor;
  for (int component = 0; component < voigt_size<dim>; ++component) {
    const auto [i, j] = voigt_axes<dim>(component);
    tensor(i, j) = tensor(j, i) = stress[component];
  }
  return tensor;
}

/// The symmetric part of a displacement gradient.
template <int dim>
Voigt<dim> voigt_strain(const Tensor<dim>& gradient) {
  Voigt<dim> strain;
  for (int component = 0; component < voigt_size<dim>; ++component) {
    const auto [i, j] = voigt_axes<dim>(component);
    strain[component] = i == j ? gradient(i, i) : gradient(i, j) + gradient(j, i);
  }
  return strain;
}

}  // namespace arenite::continuum
