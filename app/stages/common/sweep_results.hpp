#pragma once

#include <fmt/format.h>

#include <algorithm>

#include "app/runner/stage.hpp"
#include "dem/parallel/loops.hpp"
#include "dem/step/drive.hpp"

namespace arenite::app {

inline const ResultList rigid_results{
    {"max_overlap", "", "Of any contact at any time, in mean diameters"},
    {"iterations", "", "Of rigid grains, like the next five: sweeps in a step, on average"},
    {"solver_residual", "", "At the end of a step, on average"},
    {"solver_residual_max", "", "The largest of any step"},
    {"unconverged_share", "", "Of the steps, those that ended above the tolerance"},
    {"contact_updates", "", "Contacts times sweeps"},
    {"unexplained_loss", "",
     "What impacts took beyond their restitution, over the energy in play"}};

template <int dim>
postproc::Result overlap_result(const dem::Specimen<dim>& specimen,
                                const dem::StepperState<dim>& state) {
  return rigid_results.described(
      {"max_overlap", state.extremes.overlap / specimen.mean_diameter()});
}

/// How well contact dynamics did, with warnings. Soft grains have none of this. The diameter, in m,
/// stands in for the mean one where no grains are left.
template <int dim>
void add_sweep_results(Context<dim>& context, const dem::StepperState<dim>& state,
                       double diameter = 0) {
  const dem::SweepTally& tally = state.tally;
  if (tally.solves == 0) return;
  const dem::RigidSettings& settings = context.specimen().rigid;
  postproc::Result overlap = overlap_result(context.specimen(), state);
  if (context.specimen().grains.empty()) overlap.value = state.extremes.overlap / diameter;
  const double unconverged = tally.unconverged / tally.solves;
  const double losses = state.budget.losses();
  // At rest, all else is noise beside the work of the forces over the allowed overlap.
  const dem::Specimen<dim>& specimen = context.specimen();
  const double forces = dem::ordered_sum(specimen.contacts.size(), 0.0, [&](std::size_t c) {
    return std::abs(specimen.contacts[c].normal_force);
  });
  const double in_play = std::max(
      {specimen.kinetic_energy() + losses, std::abs(state.budget.work),
       std::max(forces, state.extremes.force) * settings.overlap_limit * specimen.mean_diameter()});
  const double unexplained = in_play > 0 ? tally.unexplained_loss / in_play : 0;
  rigid_results.add(context.record(), {overlap,
                                       {"iterations", tally.sweeps / tally.solves},
                                       {"solver_residual", tally.residuals / tally.solves},
                                       {"solver_residual_max", tally.largest_residual},
                                       {"unconverged_share", unconverged},
                                       {"contact_updates", tally.updates},
                                       {"unexplained_loss", unexplained}});
  // A stage that keeps no energy budget is there for its end state alone.
  if (losses != 0 && std::abs(unexplained) > 0.01 &&
      std::abs(tally.unexplained_loss) > 0.1 * losses) {
    context.warn(fmt::format(
        "impacts {} {:.3g} J, or {:.2g} % of the energy in play, that their restitution does not "
        "explain. A lower rigid.travel or rigid.tolerance makes that less",
        unexplained > 0 ? "lost" : "gained", std::abs(tally.unexplained_loss),
        100 * std::abs(unexplained)));
  }
  if (unconverged > 0.02) {
    context.warn(
        fmt::format("{:.2g} % of the steps ended above the tolerance, with residuals up to {:.2g}: "
                    "raise rigid.max_iterations",
                    100 * unconverged, tally.largest_residual));
  }
  if (overlap.value > settings.overlap_limit) {
    context.warn(fmt::format(
        "rigid grains overlapped by {:.2g} of a mean diameter, beyond rigid.overlap_limit: unless "
        "they came so, lower rigid.travel or rigid.tolerance",
        overlap.value));
  }
}

}  // namespace arenite::app
