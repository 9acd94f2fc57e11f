#pragma once

#include "postproc/results/record.hpp"

namespace arenite::postproc {

/// For a stage that failed before it made its figures: draws each curve that no figure shows, with
/// its columns against the first.
void draw_unfinished_curves(Record& record);

}  // namespace arenite::postproc
