#pragma once

// Release 0.1.0 saved its state as lists of numbers, known only by their places. This gives them
// today's names.

#include <string>

#include "dem/simulation/named_state.hpp"

namespace arenite::dem {

/// For a stage of one of that release's kinds. Any other state is returned as it is. Throws
/// std::runtime_error if a list is too short.
NamedNumbers name_released_state(const std::string& kind, int dimension, NamedNumbers saved);

}  // namespace arenite::dem
