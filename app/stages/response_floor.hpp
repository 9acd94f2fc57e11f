#pragma once

#include "app/stages/common/measured_profile.hpp"
#include "app/stages/common/point_load_keys.hpp"
#include "coupling/response/comparison.hpp"
#include "postproc/results/result_list.hpp"

namespace arenite::app {

inline const postproc::ResultList floor_results{
    {"floor_depth", "m", "From the sources' centres to the floor"},
    {"floor_peak", "",
     "Pressure under the load, times depth squared (in 2D, depth and thickness) over force"},
    {"floor_misfit_{fem,isotropic,closed_form,froehlich,orthotropic}", "",
     "Of the pressure on the floor, to that theory"},
    {"floor_misfit_measured", "", "Of the pressure on the floor, to the measured profile"}};

/// The results, the curve `floor` and the figure of the pressure on the floor. `measured` is scaled
/// to the bed already, and may be empty.
void add_floor_record(postproc::Record& record, const ResponseAxes& axes,
                      const coupling::GrainResponse& grains, const coupling::Theories& theories,
                      const MeasuredProfile::Points& measured);

}  // namespace arenite::app
