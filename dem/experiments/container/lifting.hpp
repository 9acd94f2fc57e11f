#pragma once

// The pile test: the sides of a container rise as a tube, and the grains flow out under it.

#include "dem/simulation/simulation.hpp"

namespace arenite::dem {

struct LiftingSettings {
  double speed = 0.01;      ///< m/s
  double table_radius = 0;  ///< m from the axis, beyond which grains are taken away; 0 chooses it
  double longest_wait = 0;  ///< s after the lift; 0 chooses it
};

/// Lengths are in m and times in s.
struct LiftingState {
  double floor = 0;
  double axis_x = 0;
  double axis_y = 0;
  double tube_radius = 0;   ///< to the nearest side
  double first_height = 0;  ///< of the highest grain's top over the floor
  double first_mass = 0;    ///< kg
  double start_time = 0;
  double table_radius = 0;
  double lifted = 0;        ///< whether the tube is gone
  double lift_time = 0;     ///< that that took
  double last_stir = 0;     ///< the specimen's time when it last moved
  double lost_mass = 0;     ///< kg that left the table
  double carried_mass = 0;  ///< kg that stuck in the tube
  double at_rest = 0;
  double mean_height = 0;  ///< of the grains' mass at last_stir
  double mean_reach = 0;   ///< from the axis, likewise

  /// The middle of the tube's foot, where it stood.
  template <int dim>
  [[nodiscard]] Vector<dim> foot() const {
    Vector<dim> point = Vector<3>(axis_x, axis_y, floor).head<dim>();
    point[dim - 1] = floor;
    return point;
  }
  void keep(Kept& kept);
};

/// m, of the highest grain's top over the floor's level.
template <int dim>
double height_over(double floor, const Specimen<dim>& specimen);

/// Sets the sides going. Throws std::invalid_argument unless the grains lie under gravity in an
/// open container with walls all round.
template <int dim>
LiftingState start_lift(Specimen<dim>& specimen, const LiftingSettings& settings);

/// Runs until the tube is gone and the pile has kept its shape or has had its time. The cell then
/// fits round it. A resumed run needs no start_lift.
template <int dim>
void lift(Simulation<dim>& simulation, const LiftingSettings& settings, LiftingState& state,
          const std::vector<Observer>& observers = {});

}  // namespace arenite::dem
