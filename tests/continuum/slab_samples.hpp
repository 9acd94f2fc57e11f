#pragma once

#include <cmath>
#include <vector>

#include "continuum/closed_forms/point_load.hpp"
#include "continuum/slab/slab_problem.hpp"

namespace arenite::continuum::testing {

/// Lengths are in grain diameters.
template <int dim>
SlabProblem<dim> inclined_slab(double period, double roof_height, double floor_depth) {
  SlabProblem<dim> slab;
  slab.elasticity = ElasticTensor<dim>::isotropic(3e9, 1.1e9);
  slab.periods.setConstant(period);
  slab.roof_height = roof_height;
  slab.floor_depth = floor_depth;
  slab.roof = roof_height > 0 ? Support::rough : Support::free;
  slab.force = Vector<3>(-0.4, 0.7, 1).tail<dim>();
  slab.width = 1.5;
  return slab;
}

/// Lines through the load's axis out to twice each depth; in 3D they follow no axis.
template <int dim>
std::vector<Vector<dim>> profiles(const std::vector<double>& depths, int half_count = 40) {
  std::vector<Vector<dim>> points;
  for (const double depth : depths) {
    for (int i = -half_count; i <= half_count; ++i) {
      const double x = 2 * depth * i / half_count;
      points.push_back(Vector<3>(0.4 * x, 0.9 * x, depth).tail<dim>());
    }
  }
  return points;
}

template <int dim>
std::vector<Tensor<dim>> sampled(const StressField<dim>& field,
                                 const std::vector<Vector<dim>>& points) {
  std::vector<Tensor<dim>> stresses;
  stresses.reserve(points.size());
  for (const Vector<dim>& point : points) stresses.push_back(field(point));
  return stresses;
}

/// Relative L2 difference over all components.
template <typename Stress>
double misfit(const std::vector<Stress>& found, const std::vector<Stress>& expected) {
  double difference = 0;
  double norm = 0;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    difference += (found.at(i) - expected[i]).squaredNorm();
    norm += expected[i].squaredNorm();
  }
  return std::sqrt(difference / norm);
}

}  // namespace arenite::continuum::testing
