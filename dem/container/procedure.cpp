#include "dem/container/procedure.hpp"

#include <fmt/format.h>

namespace arenite::dem {

void RestSettings::check_steps(double steps, double residual) const {
  if (steps < step_limit) return;
  throw std::runtime_error(
      fmt::format("not at rest after {} steps: the force residual is {:.2g}, against a tolerance "
                  "of {:.2g}. Raise step_limit or tolerance",
                  steps, residual, tolerance));
}

}  // namespace arenite::dem
