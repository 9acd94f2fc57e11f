#pragma once

// The one meaning of rest.

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "dem/parallel/loops.hpp"
#include "dem/simulation/simulation.hpp"

namespace arenite::dem {

struct RestSettings {
  double tolerance = 1e-3;  ///< of Simulation::unbalance
  double step_limit = 5e6;

  /// Throws std::runtime_error at the limit.
  void check_steps(double steps, double residual, double stress_error = 0) const {
    if (steps < step_limit) return;
    throw std::runtime_error(fmt::format(
        "not at rest after {} steps: the force residual is {:.2g}{}, against a tolerance of "
        "{:.2g}. Raise step_limit or tolerance",
        steps, residual,
        stress_error > 0 ? fmt::format(" and the stress error {:.2g}", stress_error) : "",
        tolerance));
  }
};

/// Rigid grains can rest no more closely than their steps are solved.
template <int dim>
double rest_tolerance(const Specimen<dim>& specimen, double wanted) {
  return std::max(wanted, specimen.is_rigid() ? specimen.rigid.tolerance : 0);
}

/// Forces and stresses are in balance, and no broken bond is still fading.
template <int dim>
bool is_at_rest(const Simulation<dim>& simulation, double tolerance) {
  return simulation.unbalance() < tolerance && simulation.sample().fading_bonds == 0;
}

/// Fails a run that is still going at the step limit.
template <int dim>
Stop step_limit(const Simulation<dim>& simulation, const RestSettings& rest) {
  return {.after_leg = [&simulation, rest] {
    rest.check_steps(simulation.steps(),
                     std::max(simulation.sample().residual, simulation.net_force_share().norm()),
                     simulation.miss());
    return false;
  }};
}

template <int dim>
Stop at_rest(Simulation<dim>& simulation, RestSettings rest) {
  rest.tolerance = rest_tolerance(simulation.specimen(), rest.tolerance);
  Stop stop = step_limit(simulation, rest);
  stop.after_stride = [&simulation, rest] { return is_at_rest(simulation, rest.tolerance); };
  return stop;
}

template <int dim>
void stop_free_grains(Specimen<dim>& specimen) {
  parallel_for(specimen.grains.size(), [&](std::size_t i) {
    if (specimen.grains[i].fixed) return;
    specimen.grains[i].velocity.setZero();
    specimen.grains[i].spin.setZero();
  });
}

/// Holds the loading back after a bond has broken, until the grains are at rest again.
struct BreakPause {
  double broken = 0;  ///< as Sample::broken_bonds
  double wait = 0;    ///< strides for which it may still last

  [[nodiscard]] bool holds() const { return wait > 0; }
  /// After each stride. Loose fragments never come to rest, so the wait is bounded. Rigid cement
  /// stores no energy, so its breaks set nothing ringing.
  template <int dim>
  void follow(const Sample<dim>& sample, double tolerance, bool is_rigid) {
    constexpr double longest_wait = 25;
    if (sample.fading_bonds > 0 || sample.broken_bonds > broken) {
      wait = is_rigid ? 0 : longest_wait;
    } else if (holds()) {
      wait = sample.residual < tolerance ? 0 : wait - 1;
    }
    broken = sample.broken_bonds;
  }
  /// A rate that follows the unbalance slows at breaks by itself.
  template <int dim>
  void follow(const Simulation<dim>& simulation, double tolerance) {
    follow(simulation.sample(), tolerance, simulation.specimen().is_rigid());
    if (simulation.is_quasi_static() && !simulation.governor().is_steady()) wait = 0;
  }
};

}  // namespace arenite::dem
