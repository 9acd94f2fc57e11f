#pragma once

// What the stages on grains in a container share.

#include "app/stages/common/supervisor.hpp"
#include "app/stages/common/sweep_results.hpp"
#include "dem/experiments/container/container.hpp"
#include "dem/simulation/rest.hpp"
#include "postproc/pictures/pictures.hpp"
#include "postproc/results/result_list.hpp"
#include "postproc/results/specimen_results.hpp"

namespace arenite::app {

/// The keys `tolerance` and `step_limit`.
inline void declare_rest(Keys& keys, dem::RestSettings& rest) {
  keys.add("tolerance", rest.tolerance,
           "Of rest: the unbalanced forces over the mean contact force, and their sum over the "
           "load.")
      .between(1e-10, 0.1);
  keys.add("step_limit", rest.step_limit, "The run fails if that rest takes more steps.")
      .at_least(1);
}

inline void declare_friction_share(Keys& keys, double& share) {
  keys.add("friction_share", share,
           "The share of all friction that acts in this stage; less packs the grains closer.")
      .between(0, 1);
}

template <int dim>
void close_container_of(Context<dim>& context) {
  try {
    dem::close_container(context.specimen());
  } catch (const std::invalid_argument& error) {
    context.keys().fail("", error.what());
  }
}

inline const postproc::ResultList bed_results{
    {"height", "m", "To the lid; without one, twice the height of the grains' centre"},
    {"void_ratio", "", "Over that height"},
    postproc::specimen_results,
    {"residual", "", "Unbalanced forces over the mean contact force"},
    {"steps", "", "Steps taken"},
    rigid_results};

/// Only grains in a container have the first two.
template <int dim>
void record_bed(Context<dim>& context, bool contained, const dem::StepperState<dim>& state) {
  dem::Specimen<dim>& specimen = context.specimen();
  postproc::Record& record = context.record();
  if (contained) {
    dem::fit_cell_to_bed(specimen);
    bed_results.add(record, "height", dem::bed_height(specimen));
    bed_results.add(record, "void_ratio", dem::void_ratio(specimen));
  }
  const dem::LazyNetwork<dim> network = dem::find_lazy_network(specimen);
  postproc::add_specimen_results(record, specimen, network);
  bed_results.add(record, "residual", dem::force_residual(specimen, network));
  bed_results.add(record, "steps", state.steps);
  add_sweep_results(context, state);
  postproc::add_force_chains(record, specimen, network);
}

}  // namespace arenite::app
