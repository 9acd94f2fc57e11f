#pragma once

#include <functional>

#include "dem/container/procedure.hpp"
#include "dem/slope/materials.hpp"
#include "dem/slope/triggers.hpp"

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

/// Runs a slope under its triggers, in the frame of the ground, until it rests or time is up.
template <int dim>
class Slide : public Procedure<dim, SlideState> {
 public:
  /// Called after each leg.
  using Observer = std::function<void(const Slide&, const SlideLeg<dim>&)>;

  Slide(const SlideSettings<dim>& settings, Observer observe)
      : settings_(settings), observe_(std::move(observe)) {}

  /// Runs one leg, and returns whether it was the last.
  bool advance(Specimen<dim>& specimen);
  [[nodiscard]] double progress() const { return this->state_.time / settings_.duration; }
  [[nodiscard]] const SlideState& state() const { return this->state_; }
  /// m since the start, by grain.
  [[nodiscard]] const std::vector<Vector<dim>>& moves() const { return moves_; }
  [[nodiscard]] bool triggers_are_over() const;
  [[nodiscard]] bool is_at_rest() const {
    return this->state_.moving_share < settings_.onset_share / 10;
  }

  [[nodiscard]] std::vector<double> to_numbers() const;
  void restore(std::vector<double> numbers);

 private:
  void remove_grains(Specimen<dim>& specimen);
  [[nodiscard]] double leg_time(const Specimen<dim>& specimen) const;
  SlideLeg<dim> run_leg(Specimen<dim>& specimen);
  void measure(const Specimen<dim>& specimen, const std::vector<Vector<dim>>& before,
               const SlideLeg<dim>& leg);

  const SlideSettings<dim>& settings_;
  Observer observe_;
  std::vector<Vector<dim>> moves_;
};

/// √(d/g) in s, for a specimen under gravity.
template <int dim>
double grain_fall_time(const Specimen<dim>& specimen) {
  return std::sqrt(specimen.mean_diameter() / specimen.gravity.norm());
}

}  // namespace arenite::dem
