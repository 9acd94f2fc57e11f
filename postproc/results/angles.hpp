#pragma once

#include <numbers>

namespace arenite::postproc {

inline constexpr double degree = std::numbers::pi / 180;  ///< rad

}  // namespace arenite::postproc
