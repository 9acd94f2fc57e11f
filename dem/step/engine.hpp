#pragma once

#include <cstdint>
#include <vector>

#include "dem/step/stepper.hpp"

namespace arenite::dem {

/// What stands behind a Stepper: the explicit step, or contact dynamics. Stepper says what each
/// function does.
template <int dim>
class StepEngine {
 public:
  virtual ~StepEngine() = default;

  virtual Drive<dim>& drive() = 0;
  virtual void set_applied_forces(std::vector<AppliedForce<dim>> forces) = 0;
  virtual void set_velocity(GrainIndex fixed_grain, const Vector<dim>& velocity) = 0;
  virtual const Sample<dim>& advance(std::int64_t steps) = 0;
  [[nodiscard]] virtual Vector<dim> position(GrainIndex grain) const = 0;
  [[nodiscard]] virtual Vector<dim> velocity(GrainIndex grain) const = 0;
  virtual void store() = 0;
  virtual void finish() { store(); }
};

/// Contact dynamics, from dem/rigid. Throws std::invalid_argument if the specimen has elastic
/// bonds.
template <int dim>
std::unique_ptr<StepEngine<dim>> make_rigid_engine(Specimen<dim>& specimen,
                                                   StepperState<dim>& state,
                                                   const Drive<dim>& drive);

/// For either solver. A step of contact dynamics takes as long as some hundred explicit ones.
template <int dim>
std::int64_t leg_steps(const Specimen<dim>& specimen) {
  return leg_steps(specimen.grains.size()) / (specimen.is_rigid() ? 10 : 1);
}

}  // namespace arenite::dem
