#include "continuum/closed_forms/point_load.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "continuum/closed_forms/gaussian.hpp"

namespace arenite::continuum {
namespace {

template <int dim>
bool in_half_space(const Vector<dim>& point) {
  return point[dim - 1] >= 0 && point.squaredNorm() > 0;
}

/// The part of the horizontal stresses of a half space that is proportional to 1 - 2 nu, times
/// 2 pi r^2, along the unit ray n.
Tensor<2> half_space_compressibility_term(const Vector<3>& force, const Vector<3>& n) {
  const Vector<2> h = n.head<2>();
  const Vector<2> q = force.head<2>();
  const Tensor<2> one = Tensor<2>::Identity();
  const double s = 1 / (1 + n[2]);
  const Tensor<2> boussinesq_part = (s - n[2]) * one - (2 + n[2]) * s * s * h * h.transpose();
  const Tensor<2> cerruti_part =
      s * s * (q * h.transpose() + h * q.transpose()) +
      q.dot(h) * ((s * s - 1) * one - (3 + n[2]) * s * s * s * h * h.transpose());
  return force[2] * boussinesq_part + cerruti_part;
}

}  // namespace

StressField<2> flamant(const Vector<2>& force) {
  return anisotropic_half_plane(force, ElasticTensor<2>::isotropic(1, 1));
}

// The stress is purely radial, and the radial strain is (a . n) / r for a vector a that the balance
// of forces sets.
StressField<2> anisotropic_half_plane(const Vector<2>& force, const ElasticTensor<2>& elasticity) {
  const auto radial_stiffness = [compliance = elasticity.compliance()](const Vector<2>& n) {
    const Voigt<2> uniaxial(n[0] * n[0], n[1] * n[1], n[0] * n[1]);
    return Tensor<2>(n * n.transpose() / uniaxial.dot(compliance * uniaxial));
  };
  constexpr int rays = 4096;
  constexpr double step = std::numbers::pi / rays;
  Tensor<2> resultant = Tensor<2>::Zero();
  for (int i = 0; i < rays; ++i) {
    resultant += step * radial_stiffness({std::cos(i * step), std::sin(i * step)});
  }
  const Vector<2> amplitude = resultant.inverse() * force;
  return [=](const Vector<2>& point) -> Tensor<2> {
    if (!in_half_space<2>(point)) return Tensor<2>::Zero();
    return amplitude.dot(point) / point.squaredNorm() * radial_stiffness(point.normalized());
  };
}

StressField<3> boussinesq(const Vector<3>& force, const IsotropicModuli<3>& moduli) {
  return [force, poisson = moduli.poisson_ratio()](const Vector<3>& point) -> Tensor<3> {
    if (!in_half_space<3>(point)) return Tensor<3>::Zero();
    const Vector<3> n = point.normalized();
    Tensor<3> stress = 3 * force.dot(n) * n * n.transpose();
    stress.topLeftCorner<2, 2>() += (1 - 2 * poisson) * half_space_compressibility_term(force, n);
    return stress / (2 * std::numbers::pi * point.squaredNorm());
  };
}

// σr = (a · n) cos^(ν−3) θ / r^(dim−1), where the balance of forces sets a.
template <int dim>
StressField<dim> froehlich(const Vector<dim>& force, double concentration) {
  if (!(concentration > 2)) throw std::invalid_argument("a concentration factor must pass 2");
  const double resultant =
      dim == 2 ? std::beta(concentration / 2, 0.5) : 2 * std::numbers::pi / concentration;
  Vector<dim> amplitude = force / resultant;
  amplitude.template head<dim - 1>() *= concentration - 2;
  return [=](const Vector<dim>& point) -> Tensor<dim> {
    if (point[dim - 1] <= 0) return Tensor<dim>::Zero();
    const Vector<dim> n = point.normalized();
    return amplitude.dot(n) * std::pow(n[dim - 1], concentration - 3) /
           std::pow(point.norm(), dim - 1) * n * n.transpose();
  };
}

template <int dim>
StressField<dim> kelvin(const Vector<dim>& force, const IsotropicModuli<dim>& moduli) {
  return [force, poisson = moduli.poisson_ratio()](const Vector<dim>& point) -> Tensor<dim> {
    const double r = point.norm();
    if (r == 0) return Tensor<dim>::Zero();
    const Vector<dim> n = point / r;
    const Tensor<dim> spread =
        force * n.transpose() + n * force.transpose() - force.dot(n) * Tensor<dim>::Identity();
    return ((1 - 2 * poisson) * spread + dim * force.dot(n) * n * n.transpose()) /
           (4 * std::numbers::pi * (1 - poisson) * (dim == 2 ? r : 2 * r * r));
  };
}

// The trapezoid rule converges exponentially once its step resolves both the width and the depth.
template <int dim>
StressField<dim> smoothed(StressField<dim> field, double width) {
  if (!(width >= 0)) throw std::invalid_argument("a smoothing width cannot be negative");
  if (width == 0) return field;
  return [field = std::move(field), width](const Vector<dim>& point) -> Tensor<dim> {
    const double step =
        std::clamp(std::abs(point[dim - 1]) / 3, width / (dim == 2 ? 60 : 15), 0.7 * width);
    const int reach = static_cast<int>(std::ceil(5.5 * width / step));
    const int side = 2 * reach;
    // Samples straddle the load, so that its singularity cancels on its own plane.
    Vector<dim> first = point;
    for (int axis = 0; axis < dim - 1; ++axis) {
      first[axis] = (std::round(point[axis] / step) - reach + 0.5) * step;
    }
    Tensor<dim> sum = Tensor<dim>::Zero();
    for (int i = 0; i < (dim == 2 ? side : side * side); ++i) {
      Vector<dim> sample = first;
      const int row = i / side;
      sample[0] += (i % side) * step;
      sample[1] += row * step;
      sum +=
          gaussian_density(dim - 1, (sample - point).squaredNorm(), width * width) * field(sample);
    }
    return std::pow(step, dim - 1) * sum;
  };
}

template StressField<2> froehlich<2>(const Vector<2>&, double);
template StressField<3> froehlich<3>(const Vector<3>&, double);
template StressField<2> kelvin<2>(const Vector<2>&, const IsotropicModuli<2>&);
template StressField<3> kelvin<3>(const Vector<3>&, const IsotropicModuli<3>&);
template StressField<2> smoothed<2>(StressField<2>, double);
template StressField<3> smoothed<3>(StressField<3>, double);

}  // namespace arenite::continuum
