#pragma once

#include "timing/clock.hpp"

namespace arenite::dem {

using timing::shared_seconds;
using timing::SharedWork;
using timing::Stopwatch;

}  // namespace arenite::dem
