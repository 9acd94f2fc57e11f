#pragma once

// What is measured in a step of contact dynamics, once it is solved and before anything moves.

#include "dem/rigid/step_problem.hpp"

namespace arenite::dem {

template <int dim>
struct StepView {
  const Specimen<dim>& specimen;
  const Drive<dim>& drive;
  LinkList<dim>& links;
  const StepProblem<dim>& problem;
  const StepMotions<dim>& motions;
  const std::vector<Vector<dim>>& applied;  ///< N, by grain
  double time_step = 0;                     ///< s
  double keep = 1;                          ///< the share of a velocity that drag leaves
};

/// Sets all of a sample that comes from contacts and walls, and adds to the state's extremes.
template <int dim>
void measure_contacts(const StepView<dim>& step, StepperState<dim>& state, Sample<dim>& sample);

/// Sets the kinetic energies and the residual of a sample that has its contacts.
template <int dim>
void measure_grains(const StepView<dim>& step, Sample<dim>& sample);

/// Each impulse works on the mean of the velocities before and after it. What impacts take counts
/// as the viscous loss. Impacts are too sudden to sample, so every step is taken.
template <int dim>
void add_rigid_budget(const StepView<dim>& step, StepperState<dim>& state);

}  // namespace arenite::dem
