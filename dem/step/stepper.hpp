#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "dem/step/drive.hpp"

namespace arenite::dem {

template <int dim>
class StepEngine;

/// Steps a specimen of soft or rigid grains in time, on all threads, with results that do not
/// depend on their number.
///
/// A new Stepper starts from the specimen and the state alone. So a long run is a row of legs, each
/// with its own Stepper, and a checkpoint between two legs resumes bit for bit. Within a leg,
/// neither store() nor the way that steps are split among calls of advance() changes the motion.
///
/// The specimen's cell, walls and time are always current; its grains and histories are so after
/// store(), and until then it lends its `contacts` to the Stepper. Between calls, the caller may
/// change the walls' velocities, spins and forces, and nothing else in it.
template <int dim>
class Stepper {
 public:
  Stepper(Specimen<dim>& specimen, StepperState<dim>& state, const Drive<dim>& drive);
  ~Stepper();

  /// May be changed between calls, except for `minimise` and `track_rotation`.
  Drive<dim>& drive();

  /// Replaces the forces held on grains.
  void set_applied_forces(std::vector<AppliedForce<dim>> forces);

  /// Changes the velocity that a fixed grain keeps.
  void set_velocity(GrainIndex fixed_grain, const Vector<dim>& velocity);

  /// Takes at least one step, and measures the last. Throws std::runtime_error if the motion blows
  /// up or a grain escapes, which leaves the specimen unfit to go on.
  const Sample<dim>& advance(std::int64_t steps);

  [[nodiscard]] Vector<dim> position(GrainIndex grain) const;
  [[nodiscard]] Vector<dim> velocity(GrainIndex grain) const;

  void store();
  /// Stores for the last time, and frees its own memory on the way.
  void finish();

 private:
  class Engine;  ///< of soft grains
  std::unique_ptr<StepEngine<dim>> engine_;
};

/// Steps in a leg: enough to hide the cost of starting it, few enough to checkpoint often.
std::int64_t leg_steps(std::size_t grain_count);

/// A Drive::budget_stride that costs little: many contacts need few samples.
int budget_stride_for(std::size_t grain_count, bool cemented);

}  // namespace arenite::dem
