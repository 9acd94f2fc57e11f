#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "dem/step/drive.hpp"

namespace arenite::dem {

template <int dim>
struct EquilibrationSettings {
  CellControl<dim> cell;  ///< the stresses to reach; other entries keep their length or tilt
  bool frictionless = false;
  /// Friction then acts after all, once the residual and the stress error are below this.
  double friction_below = 0;
  double inertial_number = 0.01;  ///< strain rate × d √(ρ/p) on the way to the stresses
  double tolerance = 1e-5;        ///< of Sample::residual, and of the stresses over the largest
  double step_limit = 5e6;
};

/// Brings a specimen to set stresses by true dynamics, then to rest: by FIRE, or by drag if its
/// grains are rigid.
template <int dim>
class Equilibration {
 public:
  explicit Equilibration(const EquilibrationSettings<dim>& settings) : settings_(settings) {}

  /// Runs one leg, and returns whether the specimen is at rest. Throws std::runtime_error at the
  /// step limit, or if the packing flows under the stresses.
  bool advance(Specimen<dim>& specimen);

  /// Of the last leg's last step.
  [[nodiscard]] const Sample<dim>& sample() const { return sample_; }
  [[nodiscard]] double steps() const { return stepper_.steps; }
  [[nodiscard]] const StepperState<dim>& state() const { return stepper_; }
  [[nodiscard]] bool minimising() const { return phase_ != Phase::loading; }
  [[nodiscard]] bool friction_came_on() const { return phase_ == Phase::gripping; }
  /// A guess from 0 to 1.
  [[nodiscard]] double progress() const;

  [[nodiscard]] std::vector<double> to_numbers() const;
  void restore(const std::vector<double>& numbers);

 private:
  /// The order is a stored format.
  enum class Phase : std::uint8_t { loading, minimising, gripping };

  [[nodiscard]] double pressure() const;
  [[nodiscard]] double stress_error() const;
  [[nodiscard]] double imbalance() const { return std::max(sample_.residual, stress_error()); }
  [[nodiscard]] Drive<dim> drive_for(const Specimen<dim>& specimen) const;
  bool run_leg(Specimen<dim>& specimen);

  EquilibrationSettings<dim> settings_;
  StepperState<dim> stepper_;
  Sample<dim> sample_;
  Phase phase_ = Phase::loading;
};

/// Without friction a packing creeps to rest through avalanches, of which a larger one has more,
/// one after another. So the steps grow with the grains, unless friction ends the creep.
constexpr double usual_friction_below(double grains) {
  return grains > 20000 ? 0.01 : 0;
}

/// Rigid grains can rest no more closely than their steps are solved.
template <int dim>
double rest_tolerance(const Specimen<dim>& specimen, double wanted) {
  return std::max(wanted, specimen.is_rigid() ? specimen.rigid.tolerance : 0);
}

template <int dim>
void stop_free_grains(Specimen<dim>& specimen);

/// d √(ρ/p) in s: an inertial number is a strain rate times this.
template <int dim>
double inertial_time(const Specimen<dim>& specimen, double pressure);

}  // namespace arenite::dem
