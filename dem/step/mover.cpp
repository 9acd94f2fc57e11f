#include "dem/step/mover.hpp"

#include <algorithm>

#include "dem/step/engine.hpp"
#include "dem/step/time_step.hpp"

namespace arenite::dem {
namespace {

template <int dim>
class SteppingMover final : public Mover<dim> {
 public:
  explicit SteppingMover(double drag) : drag_(drag) {}

  LegTiming begin_leg(Specimen<dim>& specimen, const LegPlan& plan) override {
    constexpr double most_strain = 0.005;
    const auto most_steps = static_cast<double>(leg_steps(specimen));
    // A free soft grain takes hundreds of steps to move its own size under the pressure.
    stride_steps_ = specimen.is_rigid() ? 1 : 20;
    const Outlook outlook{.stress = plan.stress, .damped = !plan.to_rest};
    Drive<dim> drive{.time_step =
                         safe_time_step_for_leg(specimen, outlook, plan.strain_rate, most_strain)};
    drive.minimise = plan.to_rest;
    if (!plan.to_rest) {
      drive.drag = drag_;
      drive.track_rotation = true;
      drive.budget_stride = budget_stride_for(specimen.grains.size(), !specimen.cements.empty());
    }
    stepper_.emplace(specimen, state_, drive);
    const double steps = std::min(most_steps, most_strain / (plan.strain_rate * drive.time_step));
    return {stride_steps_ * drive.time_step,
            std::max(1, static_cast<int>((plan.to_rest ? most_steps / 2 : steps) / stride_steps_))};
  }

  void end_leg() override {
    stepper().finish();
    stepper_.reset();
  }

  void set_cell_control(const CellControl<dim>& control) override {
    stepper().drive().cell = control;
  }
  void set_velocity(GrainIndex fixed_grain, const Vector<dim>& velocity) override {
    stepper().set_velocity(fixed_grain, velocity);
  }
  void set_applied_forces(std::vector<AppliedForce<dim>> forces) override {
    stepper().set_applied_forces(std::move(forces));
  }
  const Sample<dim>& stride() override { return stepper().advance(stride_steps_); }

  [[nodiscard]] Vector<dim> position(GrainIndex grain) const override {
    return stepper_.value().position(grain);
  }
  void store() override { stepper().store(); }
  [[nodiscard]] Network<dim> network(const Specimen<dim>& specimen) const override {
    return find_network(specimen);
  }
  [[nodiscard]] const StepperState<dim>& state() const override { return state_; }

  [[nodiscard]] std::vector<double> to_numbers() const override { return state_.to_numbers(); }
  void restore(const std::vector<double>& numbers) override {
    state_ = StepperState<dim>::from_numbers(numbers);
  }

 private:
  Stepper<dim>& stepper() { return stepper_.value(); }

  double drag_;
  int stride_steps_ = 1;
  StepperState<dim> state_;
  std::optional<Stepper<dim>> stepper_;
};

}  // namespace

template <int dim>
std::unique_ptr<Mover<dim>> make_mover(double drag) {
  return std::make_unique<SteppingMover<dim>>(drag);
}

template std::unique_ptr<Mover<2>> make_mover(double);
template std::unique_ptr<Mover<3>> make_mover(double);

}  // namespace arenite::dem
