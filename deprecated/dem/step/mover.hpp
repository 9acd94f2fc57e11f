#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "dem/contact/network.hpp"
#include "dem/step/stepper.hpp"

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

/// Moves soft or rigid grains with a Stepper. `drag` is that of Drive.
template <int dim>
std::unique_ptr<Mover<dim>> make_mover(double drag = 0);

}  // namespace arenite::dem
