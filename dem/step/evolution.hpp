#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "dem/step/drive.hpp"

namespace arenite::dem {

template <int dim>
struct EvolutionSettings {
  Drive<dim> drive;                 ///< its time step is not used
  std::optional<double> time_step;  ///< s; left out, it is chosen at each leg
  std::int64_t steps = 0;
  double duration = 0;  ///< s, in place of steps
  std::vector<AppliedForce<dim>> forces;
  int samples = 1;  ///< evenly spaced, after one at the first step
  int frames = 0;
};

/// Plain dynamics for a number of steps or a time, in legs between which it can be saved.
template <int dim>
class Evolution {
 public:
  struct Observer {
    std::function<void(const Sample<dim>&)> sample;
    std::function<void()> frame;  ///< called with the specimen up to date
  };

  explicit Evolution(EvolutionSettings<dim> settings) : settings_(std::move(settings)) {}

  /// Runs one leg. Throws std::runtime_error if a given time step is unstable.
  void advance(Specimen<dim>& specimen, const Observer& observer);

  /// From 0 to 1, which it reaches exactly.
  [[nodiscard]] double progress() const;
  [[nodiscard]] const StepperState<dim>& state() const { return state_; }
  [[nodiscard]] double time_step() const { return time_step_; }
  [[nodiscard]] double elapsed() const { return elapsed_; }
  /// Energy that the budget cannot account for, over the largest energy in play.
  [[nodiscard]] double energy_error() const;

  [[nodiscard]] std::vector<double> to_numbers() const;
  void restore(const std::vector<double>& numbers);

 private:
  void choose_time_step(const Specimen<dim>& specimen);
  /// Steps from now to this progress, at least one.
  [[nodiscard]] std::int64_t steps_until(double mark) const;
  /// Returns the stresses to ask of the cell's control, which lags behind them in steady flow.
  Tensor<dim> trim_stress(const Tensor<dim>& measured);

  EvolutionSettings<dim> settings_;
  StepperState<dim> state_;
  double time_step_ = HUGE_VAL;
  double elapsed_ = 0;
  double first_energy_ = 0;
  double last_energy_ = 0;
  Tensor<dim> trim_ = Tensor<dim>::Zero();  ///< Pa, added to the held stresses
};

}  // namespace arenite::dem
