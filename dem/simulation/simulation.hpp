#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "dem/simulation/parts.hpp"
#include "dem/simulation/rate_governor.hpp"
#include "dem/step/stepper.hpp"

namespace arenite::dem {

/// Whoever keeps a run's checkpoints and shows its progress.
struct Supervisor {
  NamedState state;
  /// Gets the progress from 0 to 1, or -1. The specimen and `state` are then all that a run needs
  /// to go on, and it may throw to stop the run.
  std::function<void(double, std::string_view)> between_legs = {};
};

struct SimulationClock {
  double elapsed = 0;           ///< s of the steps before this leg, minimising ones included
  double time_step = HUGE_VAL;  ///< s
  double first_energy = 0;      ///< J, elastic and kinetic
  double last_energy = 0;
  double energy_in = 0;   ///< J that new grains brought
  double energy_out = 0;  ///< J that went with removed grains
};

/// The one loop that moves grains, soft or rigid. It gives the same bits on any number of threads,
/// and after a resume.
///
/// An experiment is a function that runs phases one after another. A resumed run enters that
/// function from its top, so it must keep how far it has come, and what it does before a call of
/// run() must bear being done twice.
template <int dim>
class Simulation {
 public:
  /// The name owns its state in checkpoints, and shows in its progress.
  explicit Simulation(Specimen<dim>& specimen, Supervisor* supervisor = nullptr,
                      const std::string& name = "simulation");

  /// Runs legs until a stop is met, and leaves the specimen up to date. If it throws in a leg, the
  /// specimen is unfit to go on.
  void run(const Phase& phase);
  /// For an experiment's own state.
  [[nodiscard]] Kept keep() const {
    return {supervisor_ != nullptr ? &supervisor_->state : nullptr, name_};
  }
  [[nodiscard]] bool is_resumed() const { return is_resumed_; }

  /// The pieces of run(), for a caller with a loop of its own. The phase must outlive the leg.
  void begin_leg(const Phase& phase, Pace pace);
  void stride();
  void end_leg();

  // For controls, within a leg.
  void drive_cell(const CellControl<dim>& control) { stepper_.value().drive().cell = control; }
  void apply_forces(std::vector<AppliedForce<dim>> forces);
  void set_velocity(GrainIndex fixed_grain, const Vector<dim>& velocity) {
    stepper_.value().set_velocity(fixed_grain, velocity);
  }
  void set_stride(std::int64_t steps) { stride_steps_ = steps; }
  void end_leg_early() { leg_steps_ = steps_in_leg_; }

  /// Whether this leg loads with scaled masses, and the factor on its rate; 1 if it does not.
  [[nodiscard]] bool is_quasi_static() const { return is_quasi_static_; }
  [[nodiscard]] double rate_share() const { return is_quasi_static_ ? governor_.share() : 1; }
  [[nodiscard]] const RateGovernor<dim>& governor() const { return governor_; }
  /// Between two phases, where the loading turns round.
  void restart_rate() {
    governor_.restart();
    state_.steady_rate.setZero();
  }

  /// For an edit after a leg: enters in the budget the J that grains brought and took away.
  void exchange_energy(double brought, double taken);

  /// Within a leg, its cell, walls and time are current, but not its grains and histories.
  [[nodiscard]] Specimen<dim>& specimen() { return specimen_; }
  [[nodiscard]] const Specimen<dim>& specimen() const { return specimen_; }
  /// With all of it up to date, which takes a pass over it but does not change the motion.
  const Specimen<dim>& current_specimen() const;  // NOLINT(modernize-use-nodiscard)
  [[nodiscard]] Vector<dim> position(GrainIndex grain) const {
    return stepper_ ? stepper_->position(grain) : specimen_.grains[grain].position;
  }
  /// Of the last step.
  [[nodiscard]] const Sample<dim>& sample() const { return sample_; }
  [[nodiscard]] StepperState<dim>& state() { return state_; }
  [[nodiscard]] const StepperState<dim>& state() const { return state_; }
  [[nodiscard]] SimulationClock& clock() { return clock_; }
  [[nodiscard]] double steps() const { return state_.steps; }
  [[nodiscard]] double time_step() const { return clock_.time_step; }
  /// s.
  [[nodiscard]] double elapsed() const {
    return clock_.elapsed + (steps_in_leg_ > 0 ? steps_in_leg_ * clock_.time_step : 0);
  }
  [[nodiscard]] double stride_time() const { return stride_steps_ * clock_.time_step; }
  [[nodiscard]] std::int64_t leg_strides() const { return leg_steps_ / stride_steps_; }
  [[nodiscard]] std::int64_t steps_in_leg() const { return steps_in_leg_; }

  /// The sum of the weight, the walls' forces and the applied ones, over the largest of the first
  /// two. Zero if fixed grains or a membrane bear an unknown part.
  [[nodiscard]] Vector<dim> net_force_share() const;
  /// The worst of the controls', within a leg.
  [[nodiscard]] double miss() const;
  /// How far the grains are from rest: the largest of Sample::residual, the net force's share and
  /// the controls' miss. Small forces on each grain can add up to a large one on a deep bed.
  [[nodiscard]] double unbalance() const;
  /// Energy that the budget cannot account for, over the largest energy in play.
  [[nodiscard]] double energy_error() const;

 private:
  [[nodiscard]] Drive<dim> choose_drive(const Pace& pace);
  void advance(std::int64_t steps);
  void tell_supervisor(const Phase& phase) const;

  Specimen<dim>& specimen_;
  Supervisor* supervisor_;
  std::string name_;
  bool is_resumed_;
  StepperState<dim> state_;
  SimulationClock clock_;
  RateGovernor<dim> governor_;
  Kept kept_;
  Sample<dim> sample_;
  bool has_run_a_leg_ = false;

  // Of the present leg.
  const Phase* phase_ = nullptr;
  mutable std::optional<Stepper<dim>> stepper_;
  mutable bool is_stored_ = false;
  bool is_quasi_static_ = false;
  std::int64_t stride_steps_ = 1;
  std::int64_t leg_steps_ = 0;
  std::int64_t steps_in_leg_ = 0;
  double least_force_ = 0;
  double last_miss_ = 0;
  std::optional<Vector<dim>> weight_;  ///< N; none if the walls need not bear it
  Vector<dim> applied_force_ = Vector<dim>::Zero();
};

}  // namespace arenite::dem
