#pragma once

#include "io/results/results_file.hpp"

// A call without a namespace finds it by its argument, and that lookup ignores using-directives.
namespace arenite::postproc {
using io::save_stage;
}
