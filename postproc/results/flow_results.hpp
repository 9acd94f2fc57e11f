#pragma once

#include <optional>

#include "dem/experiments/container/flow.hpp"
#include "postproc/results/result_list.hpp"

namespace arenite::postproc {

inline const ResultList flow_results{
    {"flow_rate", "1/s", "Grains a second through all sinks, over the steady part"},
    {"flow_rate_error", "1/s", "Its standard error, from five equal stretches of that part"},
    {"mass_flow_rate", "kg/s", "Likewise, of mass"},
    {"flow_from", "s", "When the steady part begins, from the start of the stage"},
    {"flow_until", "s", "When it ends"},
    {"inserted_grains", "", "By all sources, recycled ones included"},
    {"inserted_mass", "kg", "Likewise"},
    {"removed_grains", "", "By all sinks"},
    {"removed_mass", "kg", "Likewise"},
    {"mass", "kg", "Of the grains that are left"},
    {"PORT_flow_rate", "1/s", "Through this source or sink, over its own steady part"},
    {"PORT_mass_flow_rate", "kg/s", "Likewise, of mass"},
    {"PORT_grains", "", "That have passed it"},
    {"PORT_mass", "kg", "Likewise"}};

/// s into a run, between which rates are averaged. With neither, they are the times at which one
/// fifth and four fifths of the grains had passed; with one, the other is an end of the run.
struct FlowWindow {
  std::optional<double> from = {};
  std::optional<double> until = {};
};

/// Adds the present counts and masses to the curve `flow`.
template <int dim>
void add_flow_row(Record& record, const dem::Flow<dim>& flow, const dem::Specimen<dim>& specimen,
                  double time);

/// The results and the figure of that curve.
template <int dim>
void add_flow_results(Record& record, const dem::Flow<dim>& flow, const FlowWindow& window);

}  // namespace arenite::postproc
