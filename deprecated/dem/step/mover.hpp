#pragma once
#ifndef __clang_analyzer__
#pragma GCC system_header
#endif

#include <memory>
#include <optional>

#include "dem/contact/network.hpp"
#include "dem/simulation/simulation.hpp"

namespace arenite::dem {

/// What a test is about to do, from which a solver chooses its step.
struct LegPlan {
  double stress = 0;       ///< Pa, the most that is expected
  double strain_rate = 0;  ///< 1/s
  bool to_rest = false;    ///< only the end counts, not the way there
};

/// A leg is a row of equal strides, in each of which the boundaries keep their speeds and forces.
struct LegTiming {
  double stride_time = 0;  ///< s
  int strides = 0;
};

/// All that a test asks of the solver that moves the grains. Between two legs, the specimen and
/// to_numbers() are the whole state.
template <int dim>
class Mover {
 public:
  virtual ~Mover() = default;

  virtual LegTiming begin_leg(Specimen<dim>& specimen, const LegPlan& plan) = 0;
  virtual void end_leg() = 0;

  /// The walls' velocities are set in the specimen.
  virtual void set_cell_control(const CellControl<dim>& control) = 0;
  virtual void set_velocity(GrainIndex fixed_grain, const Vector<dim>& velocity) = 0;
  virtual void set_applied_forces(std::vector<AppliedForce<dim>> forces) = 0;
  virtual const Sample<dim>& stride() = 0;

  [[nodiscard]] virtual Vector<dim> position(GrainIndex grain) const = 0;
  /// Brings the specimen's grains up to date, without changing the motion.
  virtual void store() = 0;
  /// Of a specimen that is up to date.
  [[nodiscard]] virtual Network<dim> network(const Specimen<dim>& specimen) const = 0;
  [[nodiscard]] virtual const StepperState<dim>& state() const = 0;
  [[nodiscard]] EnergyBudget budget() const { return state().budget; }
  [[nodiscard]] double steps() const { return state().steps; }

  [[nodiscard]] virtual std::vector<double> to_numbers() const = 0;
  virtual void restore(const std::vector<double>& numbers) = 0;
};

template <int dim>
class SimulationMover final : public Mover<dim> {
 public:
  explicit SimulationMover(double drag) : drag_(drag) {}

  /// The tests run on a Simulation, and so take only a mover that is one.
  static SimulationMover& of(Mover<dim>& mover) {
    if (auto* own = dynamic_cast<SimulationMover*>(&mover)) return *own;
    throw std::invalid_argument("the mover must come from make_mover");
  }

  /// Has a simulation go on from this mover's state, and the mover follow it for a while.
  class Loan {
   public:
    Loan(SimulationMover& mover, Simulation<dim>& simulation) : mover_(mover) {
      simulation.state() = mover.state_;
      mover.simulation_ = &simulation;
    }
    ~Loan() {
      mover_.sync();
      mover_.simulation_ = nullptr;
    }
    Loan(const Loan&) = delete;
    Loan& operator=(const Loan&) = delete;

   private:
    SimulationMover& mover_;
  };

  Simulation<dim>& open(Specimen<dim>& specimen) {
    loan_.reset();
    loan_.emplace(*this, own_.emplace(specimen));
    return *simulation_;
  }
  LegTiming begin(const LegPlan& plan, std::vector<Control> controls) {
    phase_.controls = std::move(controls);
    simulation_->begin_leg(phase_, pace_of(plan));
    return {simulation_->stride_time(), static_cast<int>(simulation_->leg_strides())};
  }
  [[nodiscard]] Pace pace_of(const LegPlan& plan) const {
    return {plan.stress, plan.strain_rate, plan.to_rest, 0, plan.to_rest ? 0 : drag_};
  }
  void sync() {
    if (simulation_ != nullptr) state_ = simulation_->state();
  }

  LegTiming begin_leg(Specimen<dim>& specimen, const LegPlan& plan) override {
    open(specimen);
    return begin(plan, {});
  }
  void end_leg() override {
    simulation_->end_leg();
    loan_.reset();
  }
  void set_cell_control(const CellControl<dim>& control) override {
    simulation_->drive_cell(control);
  }
  void set_velocity(GrainIndex fixed_grain, const Vector<dim>& velocity) override {
    simulation_->set_velocity(fixed_grain, velocity);
  }
  void set_applied_forces(std::vector<AppliedForce<dim>> forces) override {
    simulation_->apply_forces(std::move(forces));
  }
  const Sample<dim>& stride() override {
    simulation_->stride();
    sync();
    return simulation_->sample();
  }
  [[nodiscard]] Vector<dim> position(GrainIndex grain) const override {
    return simulation_->position(grain);
  }
  void store() override { simulation_->current_specimen(); }
  [[nodiscard]] Network<dim> network(const Specimen<dim>& specimen) const override {
    return find_network(specimen);
  }
  [[nodiscard]] const StepperState<dim>& state() const override { return state_; }
  [[nodiscard]] std::vector<double> to_numbers() const override { return state_.to_numbers(); }
  void restore(const std::vector<double>& numbers) override {
    state_ = StepperState<dim>::from_numbers(numbers);
  }

 private:
  double drag_;
  StepperState<dim> state_;
  Phase phase_;
  Simulation<dim>* simulation_ = nullptr;
  std::optional<Simulation<dim>> own_;
  std::optional<Loan> loan_;
};

/// `drag` is that of Drive.
template <int dim>
[[deprecated("use Simulation")]] std::unique_ptr<Mover<dim>> make_mover(double drag = 0) {
  return std::make_unique<SimulationMover<dim>>(drag);
}

}  // namespace arenite::dem
