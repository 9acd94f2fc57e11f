#include "dem/walls/escape.hpp"

#include "dem/walls/motion.hpp"
#include "dem/walls/shapes.hpp"

namespace arenite::dem {

template <int dim>
bool leaves_for_good(const Specimen<dim>& specimen, const Grain<dim>& grain,
                     const Vector<dim>& outwards) {
  constexpr double least_slope = 1e-9;
  if (grain.fixed) return false;
  const Vector<dim> down = specimen.gravity.normalized();
  const double pull = down.dot(outwards);
  if (pull < -least_slope || (pull <= least_slope && grain.velocity.dot(outwards) <= 0))
    return false;
  for (const Wall<dim>& wall : specimen.walls) {
    if (!is_endless(wall)) continue;
    const Vector<dim> offset = grain.position - wall.point;
    const Vector<dim> across = offset - wall.normal.dot(offset) * wall.normal;
    const bool is_plane = wall.shape == WallShape::plane;
    if (!is_plane && across.norm() > wall.radius) continue;
    const auto bars = [&](const Vector<dim>& direction) {
      const double along = wall.normal.dot(direction);
      return (is_plane ? -along : (direction - along * wall.normal).norm()) > least_slope;
    };
    if (bars(down)) return false;
    const double distance = is_plane ? wall.normal.dot(offset) : wall.radius - across.norm();
    if (down.isZero(0) && distance < 1.1 * grain.radius) return false;
    if (bars(outwards) && bars(grain.velocity.normalized())) return false;
  }
  return true;
}

template <int dim>
std::optional<WallTouch<dim>> find_leap(const Specimen<dim>& specimen, double time_step,
                                        double reach) {
  for (const WallTouch<dim>& touch : find_wall_touches(specimen, reach)) {
    const Wall<dim>& wall = specimen.walls[touch.second];
    const Grain<dim>& grain = specimen.grains[touch.first];
    if (wall.shape == WallShape::plane || grain.fixed) continue;
    const Vector<dim> parting =
        grain.velocity - surface_velocity(wall, touch.arm, specimen.time - time_step / 2);
    if (time_step * parting.dot(touch.branch) > touch.branch.squaredNorm()) return touch;
  }
  return {};
}

template bool leaves_for_good(const Specimen<2>&, const Grain<2>&, const Vector<2>&);
template bool leaves_for_good(const Specimen<3>&, const Grain<3>&, const Vector<3>&);
template std::optional<WallTouch<2>> find_leap(const Specimen<2>&, double, double);
template std::optional<WallTouch<3>> find_leap(const Specimen<3>&, double, double);

}  // namespace arenite::dem
