#pragma once

// What is decided between two steps: rates of the cell, FIRE, and the energy budget.

#include "dem/step/drive.hpp"
#include "dem/step/layout.hpp"
#include "dem/step/totals.hpp"

namespace arenite::dem {

/// 1/s, with the set rates and those that hold a stress.
template <int dim>
Tensor<dim> current_strain_rate(const Drive<dim>& drive, const StepperState<dim>& state) {
  return drive.cell.holds_stress.select(state.strain_rate, drive.cell.strain_rate);
}

template <int dim>
LayoutOptions layout_options(const Drive<dim>& drive);

template <int dim>
StepInput<dim> make_step_input(const Specimen<dim>& specimen, const Drive<dim>& drive,
                               const StepperState<dim>& state, Measure measure);

/// Sets the rates that close a fixed share of each stress error in the next step, were
/// the contacts as stiff as they are under an affine strain. That is an upper bound, so the
/// control is stable without a gain.
template <int dim>
void steer_cell(const StepTotals<dim>& totals, double volume, const Drive<dim>& drive,
                StepperState<dim>& state);

template <int dim>
void steer_minimiser(const StepTotals<dim>& totals, StepperState<dim>& state);

/// Adds a step that measured everything. `applied_power` is in W, the walls' included.
template <int dim>
void add_to_budget(const StepTotals<dim>& totals, const Drive<dim>& drive, double applied_power,
                   StepperState<dim>& state);

}  // namespace arenite::dem
