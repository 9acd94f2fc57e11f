#pragma once

// Any path of stress and strain, as a row of segments.

#include <memory>
#include <optional>
#include <vector>

#include "dem/experiments/loading/liquefaction.hpp"
#include "dem/experiments/loading/mixed_control.hpp"
#include "dem/simulation/rest.hpp"

namespace arenite::dem {

template <int dim>
struct PathSegment {
  /// A full set, as complete_conditions gives it. Those with targets ramp there together.
  std::vector<PathCondition<dim>> conditions;
  bool is_relative = false;  ///< the targets are changes from the segment's start
  /// In place of a ramp, the one with a target swings so far round its first value, so many times.
  int cycles = 0;
  bool amplitude_is_ratio = false;             ///< the target is over the first effective stress
  std::vector<PathCondition<dim>> until = {};  ///< it ends early once any passes its target
  std::optional<double> until_void_ratio = {};
  double peak_drop = HUGE_VAL;    ///< or once the deviator has lost this share of its peak
  double most_damage = HUGE_VAL;  ///< or once this share of the bonds is broken
  LiquefactionCriterion liquefaction = {};
  double duration = 0;    ///< s for which the last values are then held
  bool rests = false;     ///< then the grains are brought to rest under them
  bool is_probe = false;  ///< and then the specimen is put back as it was
  std::size_t given = 0;  ///< how many of the conditions the caller chose; the others are assumed

  /// The condition that leads the others: a strain if there is one. -1 if nothing ramps.
  [[nodiscard]] int driver() const;
};

template <int dim>
struct StressPathSettings {
  std::vector<PathSegment<dim>> segments;
  double inertial_number = 1e-3;           ///< the most; it is lower where the stress changes fast
  std::optional<double> strain_rate = {};  ///< 1/s, in place of it, and steady
  double control_tolerance = 0.003;        ///< the loading slows while a stress is further off
  double break_tolerance = 0.01;           ///< as in TriaxialSettings
  RestSettings rest = {1e-4, 1e6};
  std::optional<QuasiStatic> quasi_static = {};  ///< of the ramps and cycles
};

/// The order is a stored format.
enum class PathStep : std::uint8_t { fresh, calming, loading, holding, resting };

/// Runs a specimen along a path. Its public members are what observers see.
template <int dim>
class StressPath {
 public:
  /// The settings must outlive it. Throws std::invalid_argument if the specimen has no stress and
  /// no cement, or if rigid grains are asked for relations among stresses.
  StressPath(Simulation<dim>& simulation, const StressPathSettings<dim>& settings);

  /// `end_segment` is called with the specimen up to date, and before a probe is undone. Throws
  /// std::runtime_error if the specimen flows short of a stress, unless that is liquefaction.
  void run(const std::vector<Observer>& observers, const std::function<void()>& end_segment = {});

  [[nodiscard]] const PathSegment<dim>& segment() const { return settings_.segments[number]; }
  /// Each condition's target less its value, now; 0 for the one that leads.
  [[nodiscard]] typename PathSteering<dim>::Rows errors() const;
  /// Pa; the mean stress, but not under a share of the first.
  [[nodiscard]] double stress_scale() const;
  /// Of this segment, from 0 to 1.
  [[nodiscard]] double segment_progress() const;
  [[nodiscard]] double void_ratio() const { return state.volume / solid_volume_ - 1; }
  /// Pa; what the like undrained test would have in excess, or 0 where the volume is free. The
  /// total stress stays on the sides, or on the top in a simple shear.
  [[nodiscard]] double pore_pressure() const;
  [[nodiscard]] double pore_pressure_ratio() const {
    return undrained_stress_ > 0 ? pore_pressure() / undrained_stress_ : 0;
  }

  MixedControl<dim> state;
  int number = 0;  ///< of the segment, from 0
  int branch = 0;  ///< of its cycles
  double cycles = 0;
  PathStep step = PathStep::fresh;
  bool is_landmark = false;  ///< the last stride ended a branch, or the specimen liquefied in it
  double travel = 0;         ///< the largest entry of each stride's strain, summed
  Tensor<dim> first_stress;  ///< Pa, of the segment
  Tensor<dim> first_strain;
  Liquefaction liquefaction;  ///< its strain is the driven one
  double liquefaction_cycles = 0;

 private:
  using Rows = typename PathSteering<dim>::Rows;

  void keep(Kept& kept);
  void begin_segment();
  void aim();
  void run_phase(Phase phase, bool is_loading);
  void load(const std::vector<Observer>& observers);
  void act();
  void follow();
  void adapt_speed(const Tensor<dim>& change);
  [[nodiscard]] double value(int condition) const;
  [[nodiscard]] double left_to_go() const;
  [[nodiscard]] bool has_arrived() const;
  [[nodiscard]] bool meets_a_stop() const;
  [[nodiscard]] double strain_in_branch() const;
  [[nodiscard]] double confining_stress(const Tensor<dim>& stress) const;
  [[nodiscard]] double inertial_time() const;
  [[nodiscard]] double full_rate() const;
  [[nodiscard]] double least_speed() const;
  void count_cycles();
  void watch_liquefaction();

  Simulation<dim>& simulation_;
  const StressPathSettings<dim>& settings_;
  double solid_volume_;         ///< m³
  double least_stress_;         ///< Pa
  double unit_time_;            ///< s, the inertial time at 1 Pa
  double bonds_;                ///< at the start
  Rows starts_ = Rows::Zero();  ///< each condition's value as the branch began
  Rows ends_ = Rows::Zero();
  double centre_ = 0;  ///< of the cycles
  double amplitude_ = 0;
  Tensor<dim> turning_strain_ = Tensor<dim>::Zero();  ///< as the branch began
  Tensor<dim>
      nominal_stress_;  ///< Pa, at the end of the last segment, free of the control's misses
  double undrained_stress_ = 0;  ///< Pa, confining, as the drains closed; 0 while they are open
  double peak_deviator_ = 0;
  double speed_ = 0;  ///< 1/s
  double hold_until_ = 0;
  double step_limit_ = 0;
  Rows mean_errors_ = Rows::Zero();                ///< over the last strides
  Tensor<dim> mean_change_ = Tensor<dim>::Zero();  ///< Pa in a stride, likewise
  BreakPause pause_;
  std::vector<double> before_probe_;  ///< the specimen

  int driver_ = -1;
  std::optional<PathSteering<dim>> steering_;
  Tensor<dim> last_stress_;
  Tensor<dim> last_strain_;
  bool is_stopped_ = false;
};

/// √(3 J₂), or in 2D the difference of the principal stresses.
template <int dim>
double deviator_of(const Tensor<dim>& stress) {
  const Tensor<dim> even = (stress + stress.transpose()) / 2;
  return std::sqrt(dim / (dim - 1.0)) *
         (even - even.trace() / dim * Tensor<dim>::Identity()).norm();
}

/// Throws std::invalid_argument if rigid grains cannot follow this segment.
template <int dim>
void require_rigid_can_follow(const PathSegment<dim>& segment);

}  // namespace arenite::dem
