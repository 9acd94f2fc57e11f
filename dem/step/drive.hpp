#pragma once

#include <cmath>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

/// How the cell is strained, entry by entry. Compression is positive, so the velocity gradient is
/// minus the strain rate; a simple shear along x is the one entry (0, 1).
template <int dim>
struct CellControl {
  Tensor<dim> strain_rate = Tensor<dim>::Zero();  ///< 1/s, true strain
  Tensor<dim> stress = Tensor<dim>::Zero();       ///< Pa
  /// Where set, the stress is held and the strain rate is whatever that takes.
  Eigen::Matrix<bool, dim, dim> holds_stress = Eigen::Matrix<bool, dim, dim>::Constant(false);
  double largest_rate = HUGE_VAL;  ///< 1/s, for the entries that hold a stress
  /// For relations among stresses, with soft grains. The entries' errors are multiplied by this,
  /// column by column, and the rates that close them are added to `strain_rate`.
  std::optional<Eigen::Matrix<double, dim * dim, dim* dim>> coupling = {};
  /// The rates also sum up the errors, so that they keep up with a flow that is fast beside the
  /// step. They then overshoot a sudden change of the stresses.
  bool follows_flow = false;
};

/// What acts on a specimen while it is stepped.
template <int dim>
struct Drive {
  double time_step = 0;  ///< s
  CellControl<dim> cell;
  double drag = 0;  ///< 1/s: a force of -drag × m v, and the like on spins
  /// Seeks the nearest rest by FIRE (Bitzek and others, 2006), in place of true dynamics.
  bool minimise = false;
  bool track_rotation = false;
  /// The energy budget takes every n-th step as typical of the n; 0 keeps no budget.
  int budget_stride = 0;
  /// Set where grains come and go, so that there may be none. A grain of the specimen that it names
  /// is on its way into a sink, and has not escaped.
  std::function<bool(GrainIndex)> is_awaited = {};
  /// N/m. If it is not 0, each soft grain takes in every step the least mass and inertia at which
  /// its own contacts and this stiffness together are stable, so any time step is near the limit.
  /// Light dashpots stand in for the materials' own. Weights stay true, as do the specimen's
  /// masses.
  double least_stiffness = 0;

  [[nodiscard]] bool scales_masses() const { return least_stiffness > 0; }
};

/// J, summed from the start of a StepperState.
struct EnergyBudget {
  double work = 0;  ///< by the cell, walls, moving fixed grains, gravity, adhesion, applied forces
  double viscous_loss = 0;
  double slip_loss = 0;  ///< by sliding and rolling
  double drag_loss = 0;
  double fracture_loss = 0;  ///< what broken bonds held as they faded; summed over every step

  [[nodiscard]] double losses() const {
    return viscous_loss + slip_loss + drag_loss + fracture_loss;
  }
};

/// Over the steps that the energy budget takes.
struct ContactExtremes {
  double overlap = 0;        ///< m
  double force = 0;          ///< N, along the normal
  double touching_time = 0;  ///< s in which anything touched
};

/// Of contact dynamics, summed over its solves: one a step, or more where a step is split.
struct SweepTally {
  double solves = 0;
  double sweeps = 0;
  double updates = 0;  ///< of one contact
  double residuals = 0;
  double largest_residual = 0;
  double unconverged = 0;  ///< solves that ended above the tolerance
  /// J that contacts with a restitution took beyond what it explains; under 0 if they gave some.
  double unexplained_loss = 0;
};

/// What stepping remembers besides the specimen. With both, a run goes on bit for bit.
template <int dim>
struct StepperState {
  double steps = 0;
  double list_builds = 0;
  double skin = 0.025;                            ///< in mean diameters; it adapts
  Tensor<dim> strain = Tensor<dim>::Zero();       ///< true strain so far, as in CellControl
  Tensor<dim> strain_rate = Tensor<dim>::Zero();  ///< 1/s, of the next step's held stresses
  EnergyBudget budget;
  ContactExtremes extremes;
  double broken_bonds = 0;
  double downhill_steps = 0;  ///< FIRE's steps since it last stopped the grains
  double steering = 0;        ///< s; FIRE's |v|/|a|
  SweepTally tally;
  /// 1/s; the part of `strain_rate` that comes from CellControl::follows_flow.
  Tensor<dim> steady_rate = Tensor<dim>::Zero();

  [[nodiscard]] std::vector<double> to_numbers() const;
  static StepperState from_numbers(const std::vector<double>& numbers);
};

/// Calls visit(name, value) on each. The order is that of to_numbers(), so new ones go last.
template <class State, class Visit>
void visit_state(State& state, const Visit& visit) {
  visit("steps", state.steps);
  visit("list_builds", state.list_builds);
  visit("skin", state.skin);
  visit("downhill_steps", state.downhill_steps);
  visit("steering", state.steering);
  visit("work", state.budget.work);
  visit("viscous_loss", state.budget.viscous_loss);
  visit("slip_loss", state.budget.slip_loss);
  visit("drag_loss", state.budget.drag_loss);
  visit("largest_overlap", state.extremes.overlap);
  visit("largest_force", state.extremes.force);
  visit("touching_time", state.extremes.touching_time);
  visit("fracture_loss", state.budget.fracture_loss);
  visit("broken_bonds", state.broken_bonds);
  visit("cell_strain", state.strain);
  visit("cell_strain_rate", state.strain_rate);
  visit("solves", state.tally.solves);
  visit("sweeps", state.tally.sweeps);
  visit("contact_updates", state.tally.updates);
  visit("solver_residuals", state.tally.residuals);
  visit("largest_solver_residual", state.tally.largest_residual);
  visit("unconverged_solves", state.tally.unconverged);
  visit("unexplained_loss", state.tally.unexplained_loss);
  visit("steady_cell_rate", state.steady_rate);
}

/// The state at the time of a step's forces.
template <int dim>
struct Sample {
  double time = 0;                           ///< s
  Tensor<dim> strain = Tensor<dim>::Zero();  ///< as in StepperState
  Tensor<dim> stress = Tensor<dim>::Zero();  ///< Pa, of all contact forces, over the cell's volume
  double contacts = 0;                       ///< between grains, bonded or touching
  double sliding_contacts = 0;
  double wall_contacts = 0;
  double broken_bonds = 0;       ///< as in StepperState, this step included
  double fading_bonds = 0;       ///< broken, and still carrying force
  double mean_normal_force = 0;  ///< N
  double largest_force = 0;      ///< N
  double largest_overlap = 0;    ///< m
  double residual = 0;           ///< as force_residual, with dashpots and applied forces
  double elastic_energy = 0;     ///< J
  double translation_energy = 0;
  double rotation_energy = 0;
  std::vector<Vector<dim>> wall_forces;  ///< N, from each wall on the grains
  std::vector<Spin<dim>> wall_torques;   ///< N m, likewise, about the wall's point
  /// N; for each wall under control, the most that the force it applied was off its set force in
  /// any step since the last sample.
  std::vector<double> wall_force_errors;
  std::vector<double> wall_pushes;  ///< N; each wall's force along its normal, or to its axis
  double mass = 0;                  ///< kg, of the free soft grains as they are stepped

  [[nodiscard]] double kinetic_energy() const { return translation_energy + rotation_energy; }
};

}  // namespace arenite::dem
