#pragma once

#include "app/runner/stage.hpp"
#include "dem/experiments/loading/consolidation.hpp"

namespace arenite::app {

/// The keys `tolerance` and `step_limit`.
inline void declare_consolidation(Keys& keys, dem::ConsolidationSettings& settings) {
  keys.add("tolerance", settings.tolerance,
           "Of rest under the pressure: the unbalanced forces over the mean contact force, and the "
           "stresses.")
      .between(1e-10, 0.1);
  keys.add("step_limit", settings.step_limit, "The run fails if that rest takes more steps.")
      .at_least(1);
}

}  // namespace arenite::app
