#pragma once

#include "io/results/csv.hpp"

// A call without a namespace finds it by its argument, and that lookup ignores using-directives.
namespace arenite::postproc {
using io::to_csv;
}
