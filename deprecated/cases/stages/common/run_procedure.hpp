#pragma once
#ifndef __clang_analyzer__
#pragma GCC system_header
#endif

#include <fmt/format.h>

#include "app/runner/stage.hpp"

namespace arenite::app {

template <int dim>
bool resumes(const Context<dim>& context, const std::string& name) {
  return context.resumed() != nullptr && context.resumed()->contains(name);
}

/// Runs a dem::Procedure or a dem::Consolidation to its end. Its checkpoints hold `name` and
/// `more`, and it resumes from one that does.
template <int dim, class Procedure>
[[deprecated("use StageSupervisor")]] void run_procedure(Context<dim>& context,
                                                         Procedure& procedure,
                                                         const std::string& name,
                                                         const SavedState& more = {}) {
  if (resumes(context, name)) procedure.restore(context.resumed()->at(name));
  while (!procedure.advance(context.specimen())) {
    context.offer_checkpoint([&] {
      SavedState state = more;
      state[name] = procedure.to_numbers();
      return state;
    });
    double share = 0;
    if constexpr (requires { procedure.progress(); }) share = procedure.progress();
    context.progress(share > 0 ? share : -1, fmt::format("{}, {} steps", name, procedure.steps()));
  }
}

}  // namespace arenite::app
