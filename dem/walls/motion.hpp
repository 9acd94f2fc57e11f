#pragma once

// How walls move, for either solver. An arm runs from the wall's point to a place on it.

#include "dem/specimen/wall.hpp"

namespace arenite::dem {

/// m/s of the wall's point, without the shaking and the schedule.
template <int dim>
Vector<dim> steady_velocity(const Wall<dim>& wall) {
  return wall.velocity + (wall.radial ? 0 : wall.advance) * wall.normal;
}

/// m/s of the wall's point.
template <int dim>
Vector<dim> wall_velocity(const Wall<dim>& wall, double time);

/// The unit direction in which Wall::advance moves a place on the wall.
template <int dim>
Vector<dim> push_direction(const Wall<dim>& wall, const Vector<dim>& arm) {
  if (!wall.radial) return wall.normal;
  return ((dim == 2 ? 0 : wall.normal.dot(arm)) * wall.normal - arm).normalized();
}

/// m/s of a place on the wall, without its belt.
template <int dim>
Vector<dim> surface_velocity(const Wall<dim>& wall, const Vector<dim>& arm, double time) {
  return wall_velocity(wall, time) + velocity_of<dim>(wall.spin, arm) +
         (wall.radial ? wall.advance : 0) * push_direction(wall, arm);
}

/// m/s that the belt adds where the wall has this normal, of any length: the belt's whole speed, in
/// the direction along the surface that is nearest to the belt's. A face across it stands still.
template <int dim>
Vector<dim> belt_velocity(const Wall<dim>& wall, const Vector<dim>& normal) {
  if (wall.belt.isZero(0)) return wall.belt;
  const Vector<dim> along = wall.belt - wall.belt.dot(normal) / normal.squaredNorm() * normal;
  const double share = std::sqrt(along.squaredNorm() / wall.belt.squaredNorm());
  return share > 1e-3 ? Vector<dim>(along / share) : Vector<dim>::Zero();
}

/// Moves the wall along its push, by m.
template <int dim>
void push_wall(Wall<dim>& wall, double distance) {
  if (wall.radial) {
    wall.radius -= distance;
  } else {
    wall.point += distance * wall.normal;
  }
}

/// Turns the wall about its point, by rad.
template <int dim>
void turn_wall(Wall<dim>& wall, const Spin<dim>& angle);

/// From `time` to one step later. Without a running clock, the shaking and the schedule wait.
template <int dim>
void move_wall(Wall<dim>& wall, double time, double time_step, bool clock_runs = true);

/// N with which a wall under control presses at rest, its weight included.
template <int dim>
double pressing_force(const Wall<dim>& wall, const Vector<dim>& gravity) {
  const bool weighs = wall.control == WallControl::weight && !wall.radial;
  return wall.force + (weighs ? wall.mass * gravity.dot(wall.normal) : 0);
}

/// Sets the advance from the force, in N, with which the wall pushed in the last step.
template <int dim>
void steer_by_pid(Wall<dim>& wall, double push, double time_step);

/// Ends the wall's own motion, and its belt's. Its control stays.
template <int dim>
void stop_wall(Wall<dim>& wall);

}  // namespace arenite::dem
