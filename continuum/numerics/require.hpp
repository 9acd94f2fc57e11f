#pragma once

#include <stdexcept>

namespace arenite::continuum {

/// Refuses bad input.
inline void require(bool holds, const char* message) {
  if (!holds) throw std::invalid_argument(message);
}

}  // namespace arenite::continuum
