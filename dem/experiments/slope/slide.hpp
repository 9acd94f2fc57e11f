#pragma once

#include <functional>

#include "dem/experiments/slope/triggers.hpp"
#include "dem/simulation/simulation.hpp"

namespace arenite::dem {

template <int dim>
struct SlideSettings {
  double duration = 0;  ///< s, at most
  WaterTable water;
  std::vector<Weakening> weakenings;  ///< in the order of their slips
  Shaking<dim> shaking;
  ErosionWindow erosion;
  /// The water and the window stand still while the slope moves, and for good after the onset.
  bool waits = true;
  /// The onset is when this share of the mass has moved `onset_distance`, in m. The slope moves
  /// while that share is faster than `rest_speed`, in m/s, and rests while under a tenth of it is.
  double onset_share = 0.05;
  double onset_distance = 0;
  double rest_speed = 0;
  bool stops_at_onset = false;
};

/// Times are in s from the start, and speeds are means over a leg in m/s.
struct SlideState {
  double time = 0;
  double trigger_time = 0;  ///< for which the water and the window have moved
  double calm_time = 0;     ///< at rest, with the triggers over
  double moving_share = 0;
  double moved_share = 0;
  double speed = 0;        ///< mean by mass of the grains that have moved; before the onset, of all
  double grain_speed = 0;  ///< of the fastest
  double displacement = 0;  ///< m, of the centre of mass
  double failed = 0;
  double onset_time = 0;
  double onset_water_height = 0;  ///< m
  double onset_erosion = 0;       ///< m that the window had moved
  double peak_speed = 0;
  double peak_time = 0;
  double peak_grain_speed = 0;
  double erosion_is_over = 0;
  double eroded_mass = 0;  ///< kg
  double lost_mass = 0;    ///< kg that fell off the boundaries
  double emptied = 0;      ///< the last grains were about to go
};

/// The means over one leg.
template <int dim>
struct SlideLeg {
  double duration = 0;                   ///< s
  double water_height = 0;               ///< m
  double erosion_distance = 0;           ///< m
  std::vector<Vector<dim>> wall_forces;  ///< N, on the grains, adhesion included
};

/// How far a slide has come, which is what its observers see after each leg.
template <int dim>
struct SlideCourse {
  const SlideSettings<dim>& settings;
  SlideState state = {};
  std::vector<Vector<dim>> moves = {};  ///< m since the start, by grain
  SlideLeg<dim> leg = {};

  [[nodiscard]] bool triggers_are_over() const;
  [[nodiscard]] bool is_at_rest() const { return state.moving_share < settings.onset_share / 10; }
  void keep(Kept& kept);
};

/// Runs a slope under its triggers, in the frame of the ground, until it rests or time is up.
template <int dim>
void run_slide(Simulation<dim>& simulation, SlideCourse<dim>& course,
               const std::vector<Observer>& observers = {});

/// √(d/g) in s, for a specimen under gravity.
template <int dim>
double grain_fall_time(const Specimen<dim>& specimen) {
  return std::sqrt(specimen.mean_diameter() / specimen.gravity.norm());
}

}  // namespace arenite::dem
