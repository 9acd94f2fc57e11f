#pragma once

#include <string>

#include "postproc/results/record.hpp"

namespace arenite::postproc {

/// An axis in the multiple of an SI unit that suits values up to `largest`: "x (mm)".
Axis scaled_axis(const std::string& name, const std::string& unit, double largest);

}  // namespace arenite::postproc
