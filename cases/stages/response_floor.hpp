#pragma once

#include "cases/stages/common/measured_profile.hpp"
#include "cases/stages/common/point_load_keys.hpp"
#include "coupling/response/comparison.hpp"

namespace arenite::cases {

/// The results, the curve `floor` and the figure of the pressure on the floor. `measured` is scaled
/// to the bed already, and may be empty.
void add_floor_record(postproc::Record& record, const ResponseAxes& axes,
                      const coupling::GrainResponse& grains, const coupling::Theories& theories,
                      const MeasuredProfile::Points& measured);

}  // namespace arenite::cases
