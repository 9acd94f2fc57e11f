#pragma once

#include "dem/experiments/loading/triaxial_cell.hpp"
#include "dem/experiments/packing/equilibration.hpp"

namespace arenite::dem {

struct ConsolidationSettings {
  double pressure = 0;      ///< Pa, on the sides and on the ends
  double tolerance = 1e-4;  ///< of Simulation::unbalance
  double step_limit = 1e6;
  bool seat_platens = false;  ///< packs the ends against newly added plane platens
};

/// Brings a specimen to rest under an even pressure, whatever its sides and ends, and returns what
/// its membrane went through. Throws std::runtime_error at the step limit.
template <int dim>
ApparatusState consolidate(Simulation<dim>& simulation, const ConsolidationSettings& settings);

}  // namespace arenite::dem
