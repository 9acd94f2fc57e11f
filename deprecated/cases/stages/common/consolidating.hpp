#pragma once
#pragma GCC system_header

#include "cases/stages/common/consolidating.hpp"
#include "deprecated/cases/stages/common/run_procedure.hpp"
#include "deprecated/dem/loading/consolidation.hpp"

namespace arenite::cases {

template <int dim>
[[deprecated("use dem::consolidate")]] dem::Consolidation<dim> consolidate(
    Context<dim>& context, const dem::ConsolidationSettings& settings, const std::string& name) {
  dem::Consolidation<dim> consolidation(settings);
  run_procedure(context, consolidation, name, {{"pressure", {settings.pressure}}});
  return consolidation;
}

}  // namespace arenite::cases
