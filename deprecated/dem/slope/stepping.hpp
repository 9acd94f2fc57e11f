#pragma once
#ifndef __clang_analyzer__
#pragma GCC system_header
#endif

#include "dem/experiments/slope/stepping.hpp"

namespace arenite::dem {

template <int dim>
[[deprecated("use slope_time_step")]] void fit_step_to_slope(Specimen<dim>& specimen,
                                                             double longest = HUGE_VAL) {
  specimen.rigid.time_step = slope_time_step(specimen, longest).value_or(specimen.rigid.time_step);
}

}  // namespace arenite::dem
