#include "dem/walls/motion.hpp"

#include <algorithm>
#include <numbers>

namespace arenite::dem {
namespace {

template <int dim>
Vector<dim> scheduled_velocity(const Wall<dim>& wall, double time) {
  const std::vector<double>& times = wall.schedule_times;
  const double since = time - wall.start_time;
  const std::size_t next = std::ranges::upper_bound(times, since) - times.begin();
  if (next == 0 || next == times.size()) return Vector<dim>::Zero();
  const double share = (since - times[next - 1]) / (times[next] - times[next - 1]);
  return (1 - share) * wall.schedule_velocities[next - 1] + share * wall.schedule_velocities[next];
}

template <int dim>
double shaking_phase(const Wall<dim>& wall, double time) {
  return 2 * std::numbers::pi * wall.frequency * (time - wall.start_time);
}

}  // namespace

template <int dim>
Vector<dim> wall_velocity(const Wall<dim>& wall, double time) {
  Vector<dim> velocity = steady_velocity(wall) + scheduled_velocity(wall, time);
  if (wall.frequency == 0) return velocity;
  return velocity + 2 * std::numbers::pi * wall.frequency * std::cos(shaking_phase(wall, time)) *
                        wall.amplitude;
}

template <int dim>
void turn_wall(Wall<dim>& wall, const Spin<dim>& angle) {
  const double size = angle.norm();
  if (size == 0) return;
  Tensor<dim> cross;
  for (int axis = 0; axis < dim; ++axis) {
    cross.col(axis) = velocity_of<dim>(angle / size, Vector<dim>::Unit(axis));
  }
  // Rodrigues' formula.
  const Tensor<dim> turn = Tensor<dim>::Identity() + std::sin(size) * cross +
                           2 * std::pow(std::sin(size / 2), 2) * cross * cross;
  wall.normal = (turn * wall.normal).normalized();
  wall.belt = turn * wall.belt;
  // One Newton step to the nearest rotation keeps rounding from adding up.
  const Tensor<dim> turned = turn * wall.orientation;
  const Tensor<dim> stretch = turned.transpose() * turned;
  wall.orientation = 1.5 * turned - 0.5 * turned * stretch;
}

template <int dim>
void move_wall(Wall<dim>& wall, double time, double time_step, bool clock_runs) {
  wall.point += time_step * wall.velocity;
  push_wall(wall, time_step * wall.advance);
  turn_wall<dim>(wall, time_step * wall.spin);
  if (!clock_runs) return;
  wall.point += time_step * scheduled_velocity(wall, time + time_step / 2);
  if (wall.frequency == 0) return;
  wall.point +=
      (std::sin(shaking_phase(wall, time + time_step)) - std::sin(shaking_phase(wall, time))) *
      wall.amplitude;
}

template <int dim>
void steer_by_pid(Wall<dim>& wall, double push, double time_step) {
  const double error = wall.force - push;
  const double integral = wall.error_integral + error * time_step;
  const double speed = wall.gains[0] * error + wall.gains[1] * integral +
                       wall.gains[2] * (error - wall.last_error) / time_step;
  wall.advance = std::clamp(speed, -wall.largest_speed, wall.largest_speed);
  wall.last_error = error;
  // The integral waits while the speed is at its limit, or it would wind up.
  if (wall.advance == speed) wall.error_integral = integral;
}

template <int dim>
void stop_wall(Wall<dim>& wall) {
  wall.velocity.setZero();
  wall.spin.setZero();
  wall.belt.setZero();
  wall.amplitude.setZero();
  wall.frequency = wall.advance = 0;
  wall.schedule_times.clear();
  wall.schedule_velocities.clear();
}

#define ARENITE_INSTANTIATE_WALL_MOTION(dim)                    \
  template Vector<dim> wall_velocity(const Wall<dim>&, double); \
  template void turn_wall<dim>(Wall<dim>&, const Spin<dim>&);   \
  template void move_wall(Wall<dim>&, double, double, bool);    \
  template void steer_by_pid(Wall<dim>&, double, double);       \
  template void stop_wall(Wall<dim>&);
ARENITE_INSTANTIATE_WALL_MOTION(2)
ARENITE_INSTANTIATE_WALL_MOTION(3)

}  // namespace arenite::dem
