#pragma once

#include "cases/stages/common/run_procedure.hpp"
#include "dem/loading/consolidation.hpp"

namespace arenite::cases {

/// The keys `tolerance` and `step_limit`.
inline void declare_consolidation(Keys& keys, dem::ConsolidationSettings& settings) {
  keys.add("tolerance", settings.tolerance,
           "Of rest under the pressure: the unbalanced forces over the mean contact force, and the "
           "stresses.")
      .between(1e-10, 0.1);
  keys.add("step_limit", settings.step_limit, "The run fails if that rest takes more steps.")
      .at_least(1);
}

/// Brings the specimen to rest under the pressure. Its checkpoints hold `name`, and it resumes from
/// one that does.
template <int dim>
dem::Consolidation<dim> consolidate(Context<dim>& context,
                                    const dem::ConsolidationSettings& settings,
                                    const std::string& name) {
  dem::Consolidation<dim> consolidation(settings);
  run_procedure(context, consolidation, name, {{"pressure", {settings.pressure}}});
  return consolidation;
}

}  // namespace arenite::cases
