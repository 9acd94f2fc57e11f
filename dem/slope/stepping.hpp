#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "dem/step/time_step.hpp"

namespace arenite::dem {

/// Fixes the step of rigid grains at what their present forces, speeds and weight call for, and at
/// most `longest`, in s. Left to itself, the solver would expect a bed as deep as the slope is
/// high. Call it under BorrowedMaterials.
template <int dim>
void fit_step_to_slope(Specimen<dim>& specimen, double longest = HUGE_VAL) {
  RigidSettings& rigid = specimen.rigid;
  if (!specimen.is_rigid() || rigid.time_step > 0) return;
  const Vector<dim> gravity = std::exchange(specimen.gravity, Vector<dim>::Zero());
  const double weightless = safe_time_step(specimen, {});
  specimen.gravity = gravity;
  const double falling = std::sqrt(rigid.travel * specimen.mean_diameter() / (4 * gravity.norm()));
  rigid.time_step = std::min(longest, 1 / std::hypot(1 / weightless, 1 / falling));
}

}  // namespace arenite::dem
