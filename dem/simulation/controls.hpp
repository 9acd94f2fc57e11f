#pragma once

// Controls that many experiments share.

#include "dem/membrane/surface.hpp"
#include "dem/simulation/simulation.hpp"

namespace arenite::dem {

/// Pa; the largest stress that is held, or 0.
template <int dim>
double held_stress(const CellControl<dim>& cell) {
  return cell.holds_stress.select(cell.stress.cwiseAbs(), 0).maxCoeff();
}

/// Strains the periodic cell by a mix of rates and stresses, which may change between strides. Its
/// miss is over `scale` in Pa, or else over the largest stress that it holds.
template <int dim>
Control cell_control(Simulation<dim>& simulation, const CellControl<dim>& cell, double scale = 0) {
  const auto miss = [&simulation, &cell, scale] {
    if (!cell.holds_stress.any()) return 0.0;
    const Tensor<dim>& stress = simulation.sample().stress;
    const double held = scale > 0 ? scale : held_stress(cell);
    return cell.holds_stress.select((stress - cell.stress).cwiseAbs(), 0).maxCoeff() /
           (held > 0 ? held : stress.trace() / dim);
  };
  return {.act = [&simulation, &cell] { simulation.drive_cell(cell); }, .miss = miss};
}

/// Holds forces on grains beside those of a membrane, all as they are when a leg begins.
template <int dim>
Control steady_forces(Simulation<dim>& simulation, const std::vector<AppliedForce<dim>>& forces) {
  return {.act = [&simulation, &forces] {
    if (simulation.steps_in_leg() > 0 || forces.empty()) return;
    const Specimen<dim>& specimen = simulation.specimen();
    std::vector<AppliedForce<dim>> all;
    if (specimen.membrane.exists()) all = Surface<dim>(specimen).forces(specimen.thickness());
    all.insert(all.end(), forces.begin(), forces.end());
    simulation.apply_forces(std::move(all));
  }};
}

/// For a phase of a single leg.
inline Stop after_one_leg() {
  return {.after_leg = [] { return true; }};
}

}  // namespace arenite::dem
