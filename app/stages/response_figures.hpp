#pragma once

#include "app/stages/common/point_load_keys.hpp"
#include "coupling/response/comparison.hpp"
#include "coupling/response/finite_force.hpp"

namespace arenite::app {

/// The curves, maps and figures that set the grains beside the theories.
void add_response_figures(postproc::Record& record, const ResponseAxes& axes,
                          const coupling::GrainResponse& grains,
                          const coupling::Theories& theories);

/// `unit_force` is the mean contact force, in N.
void add_linearity_figure(postproc::Record& record,
                          const std::vector<coupling::FiniteAnswer>& answers, double unit_force);

}  // namespace arenite::app
