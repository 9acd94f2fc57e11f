#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "dem/step/time_step.hpp"

namespace arenite::dem {

/// s; the step of rigid grains that their present forces, speeds and weight call for, and at most
/// `longest`. Left to itself, the solver would expect a bed as deep as the slope is high. None for
/// soft grains, or if the step is set.
template <int dim>
std::optional<double> slope_time_step(Specimen<dim>& specimen, double longest = HUGE_VAL) {
  const RigidSettings& rigid = specimen.rigid;
  if (!specimen.is_rigid() || rigid.time_step > 0) return std::nullopt;
  const Vector<dim> gravity = std::exchange(specimen.gravity, Vector<dim>::Zero());
  const double weightless = safe_time_step(specimen, {});
  specimen.gravity = gravity;
  const double falling = std::sqrt(rigid.travel * specimen.mean_diameter() / (4 * gravity.norm()));
  return std::min(longest, 1 / std::hypot(1 / weightless, 1 / falling));
}

}  // namespace arenite::dem
