#pragma once

// What a Simulation is given. A run is a row of legs, each of which starts from the specimen and
// the named state alone, and a leg is a row of strides of a few steps. Every function of a part
// may be left out. A part that carries anything from one leg to the next owes `keep`.

#include <cmath>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "dem/simulation/named_state.hpp"

namespace arenite::dem {

/// Slow loading with scaled masses. Its controls multiply their rate by Simulation::rate_share().
struct QuasiStatic {
  double unbalance = 0.02;  ///< the Sample::residual that the rate keeps to
  /// Of the test's own rate; the unbalance slows it no further. Left at 1, it also lets a cemented
  /// specimen have a lower aim and a lower limit.
  double least_share = 1;
  double most_share = 10;
  bool is_steady = false;     ///< the rate is the test's own throughout
  double stress = 0;          ///< Pa under which the test starts; must be positive
  bool keeps_volume = false;  ///< the experiment sets it
};

/// What a leg is about to do, from which the solver chooses its step and the leg's length.
struct Pace {
  double stress = 0;       ///< Pa, the most that is expected
  double strain_rate = 0;  ///< 1/s
  bool to_rest = false;    ///< only the end counts, so the grains are minimised
  double speed = 0;        ///< m/s of impacts that are not yet under way
  double drag = 0;         ///< 1/s, as in Drive
  /// N; where contacts carry less, the unbalanced forces are weighed against this.
  double least_force = 0;
  /// These are chosen if they are left out.
  std::optional<double> time_step = {};           ///< s
  std::optional<std::int64_t> stride_steps = {};  ///< between two acts of the controls
  std::optional<std::int64_t> leg_steps = {};
  double leg_time = HUGE_VAL;  ///< s; the leg ends with the stride that reaches it
  /// These two hold unless the grains are minimised.
  std::optional<bool> tracks_rotation = {};
  std::optional<bool> keeps_budget = {};
  std::function<bool(std::uint32_t grain)> is_awaited = {};  ///< as in Drive
  /// Masses are also scaled on the way to rest. Neither holds for rigid grains or a given time
  /// step.
  std::optional<QuasiStatic> quasi_static = {};
};

/// As Pace::leg_steps, for work that is too short to need a checkpoint.
inline constexpr std::int64_t one_leg = std::int64_t{1} << 62;

/// Moves the boundaries and sets the loads. The controls begin and act in their order, and follow
/// and end in the reverse one, so an earlier one can command a later one and read it afterwards.
struct Control {
  /// The specimen is up to date, and may be changed freely.
  std::function<void(Pace&)> begin_leg = {};
  /// Before and after each stride. Of the specimen, only the walls' motions and forces may change.
  std::function<void()> act = {};
  std::function<void()> follow = {};
  std::function<void()> end_leg = {};
  /// How far the last stride was from the stress that it holds, over that stress.
  std::function<double()> miss = {};
  std::function<void(Kept&)> keep = {};
};

/// Ends a phase by returning true, or the run by throwing. The first that is met ends the asking.
struct Stop {
  std::function<bool()> before_leg = {};
  std::function<bool()> after_stride = {};
  std::function<bool()> after_leg = {};
};

/// Measures, and must change nothing that the other parts can see.
struct Observer {
  std::function<void()> begin_leg = {};
  /// After each stride, and also within one whenever any observer is due.
  std::function<void()> observe = {};
  std::function<void()> end_leg = {};
  std::function<std::int64_t()> steps_until_due = {};
  std::function<void(Kept&)> keep = {};
};

/// Adds, removes or reshapes grains and walls, which can only be done between two legs.
struct Edit {
  std::function<void(Pace&)> before_leg = {};
  std::function<void()> after_leg = {};
  std::function<void(Kept&)> keep = {};
};

/// A stretch of a run in which the same parts act.
struct Phase {
  Pace pace = {};
  std::vector<Control> controls = {};
  std::vector<Stop> stops = {};
  std::vector<Observer> observers = {};
  std::vector<Edit> edits = {};
  std::function<double()> progress = {};  ///< from 0 to 1
};

/// Has a Guard live through each leg, so that no checkpoint sees what it changes.
template <class Guard, class Target, class... Arguments>
Control during_each_leg(Target& target, Arguments... arguments) {
  const auto guard = std::make_shared<std::optional<Guard>>();
  return {
      .begin_leg = [guard, &target, arguments...](Pace&) { guard->emplace(target, arguments...); },
      .end_leg = [guard] { guard->reset(); }};
}

}  // namespace arenite::dem
