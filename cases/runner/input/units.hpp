#pragma once

#include "postproc/formats/units.hpp"

namespace arenite::cases {

using postproc::parse_quantity;
using postproc::Quantity;

}  // namespace arenite::cases
