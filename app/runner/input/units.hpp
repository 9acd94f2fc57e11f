#pragma once

#include "io/formats/units.hpp"

namespace arenite::app {

using io::parse_quantity;
using io::Quantity;

}  // namespace arenite::app
