#pragma once
#ifndef __clang_analyzer__
#pragma GCC system_header
#endif

#include "app/stages/common/consolidating.hpp"
#include "deprecated/cases/stages/common/run_procedure.hpp"
#include "deprecated/dem/loading/consolidation.hpp"

namespace arenite::app {

template <int dim>
[[deprecated("use dem::consolidate")]] dem::Consolidation<dim> consolidate(
    Context<dim>& context, const dem::ConsolidationSettings& settings, const std::string& name) {
  dem::Consolidation<dim> consolidation(settings);
  run_procedure(context, consolidation, name, {{"pressure", {settings.pressure}}});
  return consolidation;
}

}  // namespace arenite::app
