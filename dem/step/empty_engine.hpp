#pragma once

#include <algorithm>

#include "dem/step/engine.hpp"
#include "dem/walls/motion.hpp"

namespace arenite::dem {

/// Lets time pass and the walls move while there are no grains. The cell and the controls wait.
template <int dim>
class EmptyEngine final : public StepEngine<dim> {
 public:
  EmptyEngine(Specimen<dim>& specimen, StepperState<dim>& state, const Drive<dim>& drive)
      : specimen_(specimen), state_(state), drive_(drive) {
    const std::size_t walls = specimen.walls.size();
    sample_.wall_forces.assign(walls, Vector<dim>::Zero());
    sample_.wall_torques.assign(walls, Spin<dim>::Zero());
    sample_.wall_force_errors.assign(walls, 0);
    sample_.wall_pushes.assign(walls, 0);
    sample_.broken_bonds = state.broken_bonds;
    for (Wall<dim>& wall : specimen.walls) wall.advance = 0;
  }

  const Sample<dim>& advance(std::int64_t steps) override {
    for (std::int64_t left = std::max<std::int64_t>(steps, 1); left > 0; --left) {
      sample_.time = specimen_.time;
      for (Wall<dim>& wall : specimen_.walls) move_wall(wall, specimen_.time, drive_.time_step);
      specimen_.time += drive_.time_step;
      ++state_.steps;
    }
    return sample_;
  }

  Drive<dim>& drive() override { return drive_; }
  void set_applied_forces(std::vector<AppliedForce<dim>> /*forces*/) override {}
  void set_velocity(GrainIndex /*fixed_grain*/, const Vector<dim>& /*velocity*/) override {}
  [[nodiscard]] Vector<dim> position(GrainIndex grain) const override {
    return specimen_.grains.at(grain).position;
  }
  [[nodiscard]] Vector<dim> velocity(GrainIndex grain) const override {
    return specimen_.grains.at(grain).velocity;
  }
  void store() override {}

 private:
  Specimen<dim>& specimen_;
  StepperState<dim>& state_;
  Drive<dim> drive_;
  Sample<dim> sample_;
};

}  // namespace arenite::dem
