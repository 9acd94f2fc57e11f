#include "dem/walls/bearing.hpp"

#include <algorithm>
#include <numbers>

#include "dem/walls/motion.hpp"
#include "dem/walls/shapes.hpp"

namespace arenite::dem {

template <int dim>
Bearing bearing_of(const Specimen<dim>& specimen, const Wall<dim>& wall) {
  const double diameter = specimen.mean_diameter();
  const auto grains_across = [&](const Bounds<dim>& box) {
    const Vector<dim> counts = ((box.high - box.low) / diameter).cwiseMax(1);
    if (wall.radial) return std::numbers::pi * counts.prod() / counts.minCoeff();
    return counts.prod() * wall.normal.cwiseAbs().dot(counts.cwiseInverse());
  };
  const double in_a_face = std::pow(static_cast<double>(specimen.grains.size()), 1 - 1.0 / dim);
  Bearing bearing{std::min(grains_across(cell_bounds(specimen.cell)), 3 * in_a_face - 2)};
  if (wall.shape != WallShape::plane) {
    bearing.contacts = std::min(bearing.contacts, grains_across(wall_bounds(wall, specimen.cell)));
  }
  const double area = bearing.contacts * diameter * (dim == 2 ? specimen.thickness() : diameter);
  bearing.stress = std::max(pressing_force(wall, specimen.gravity), 0.0) / area;
  return bearing;
}

template <int dim>
double shifting_speed(const Wall<dim>& wall, double time) {
  double speed = 0;
  if (!wall.schedule_times.empty() && time < wall.start_time + wall.schedule_times.back()) {
    for (const Vector<dim>& velocity : wall.schedule_velocities)
      speed = std::max(speed, velocity.norm());
  }
  return speed +
         (wall.velocity.norm() + 2 * std::numbers::pi * wall.frequency * wall.amplitude.norm());
}

template <int dim>
double turning_speed(const Specimen<dim>& specimen, const Wall<dim>& wall,
                     const Tensor<dim>& strain_rate) {
  const Tensor<dim> rate = wall.shape == WallShape::plane ? Tensor<dim>::Zero() : strain_rate;
  if (wall.spin.isZero(0) && rate.isZero(0)) return 0;
  const Bounds<dim> grains =
      bounds_of<dim>(is_endless(wall) ? specimen.grains.size() : 0,
                     [&](std::size_t i) { return specimen.grains[i].position; });
  const std::vector<Facet<dim>> facets = drawn_facets(wall, grains);
  return parallel_max(dim * facets.size(), [&](std::size_t k) {
    const Vector<dim> arm = facets[k / dim][k % dim] - wall.point;
    return (velocity_of<dim>(wall.spin, arm) + rate * arm).norm();
  });
}

template <int dim>
double driven_speed(const Specimen<dim>& specimen, const Wall<dim>& wall) {
  const double speed = shifting_speed(wall, specimen.time) + wall.belt.norm();
  if (wall.spin.isZero(0)) return speed;
  const Bounds<dim> box = wall_bounds(wall, specimen.cell);
  return speed + wall.spin.norm() * box.farthest_from(wall.point);
}

template Bearing bearing_of(const Specimen<2>&, const Wall<2>&);
template Bearing bearing_of(const Specimen<3>&, const Wall<3>&);
template double shifting_speed(const Wall<2>&, double);
template double shifting_speed(const Wall<3>&, double);
template double turning_speed(const Specimen<2>&, const Wall<2>&, const Tensor<2>&);
template double turning_speed(const Specimen<3>&, const Wall<3>&, const Tensor<3>&);
template double driven_speed(const Specimen<2>&, const Wall<2>&);
template double driven_speed(const Specimen<3>&, const Wall<3>&);

}  // namespace arenite::dem
