#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "dem/simulation/simulation.hpp"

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

/// From 0 to 1, which it reaches exactly.
template <int dim>
double evolution_progress(const Simulation<dim>& simulation,
                          const EvolutionSettings<dim>& settings);

/// Calls `look` at the first step, and at `count` evenly spaced marks. The settings must outlive
/// it.
template <int dim>
Observer at_even_marks(const Simulation<dim>& simulation, const EvolutionSettings<dim>& settings,
                       int count, std::function<void()> look);

/// Plain dynamics for a number of steps or a time, with the caller's own parts in `phase`. Throws
/// std::runtime_error if a given time step is unstable.
template <int dim>
void evolve(Simulation<dim>& simulation, const EvolutionSettings<dim>& settings, Phase phase = {});

}  // namespace arenite::dem
