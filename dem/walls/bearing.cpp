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
double driven_speed(const Specimen<dim>& specimen, const Wall<dim>& wall) {
  double speed = 0;
  if (!wall.schedule_times.empty() &&
      specimen.time < wall.start_time + wall.schedule_times.back()) {
    for (const Vector<dim>& velocity : wall.schedule_velocities)
      speed = std::max(speed, velocity.norm());
  }
  speed += wall.velocity.norm() + 2 * std::numbers::pi * wall.frequency * wall.amplitude.norm();
  if (wall.spin.isZero(0)) return speed;
  const Bounds<dim> box = wall_bounds(wall, specimen.cell);
  return speed + wall.spin.norm() * box.farthest_from(wall.point);
}

template Bearing bearing_of(const Specimen<2>&, const Wall<2>&);
template Bearing bearing_of(const Specimen<3>&, const Wall<3>&);
template double driven_speed(const Specimen<2>&, const Wall<2>&);
template double driven_speed(const Specimen<3>&, const Wall<3>&);

}  // namespace arenite::dem
