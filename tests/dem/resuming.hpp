#pragma once

#include "dem/simulation/simulation.hpp"

namespace arenite::tests {

/// Stops an experiment at every checkpoint, and starts it anew from the specimen and the named
/// state alone. Returns how often.
template <int dim, class Experiment>
int resume_at_each_leg(dem::Specimen<dim>& specimen, const Experiment& experiment) {
  dem::NamedNumbers saved;
  for (int resumes = 0;; ++resumes) {
    dem::Supervisor supervisor{dem::NamedState(saved)};
    supervisor.between_legs = [&](double, std::string_view) { throw supervisor.state.save(); };
    dem::Simulation<dim> simulation(specimen, &supervisor);
    try {
      experiment(simulation);
      return resumes;
    } catch (const dem::NamedNumbers& state) {
      saved = state;
    }
  }
}

}  // namespace arenite::tests
