#pragma once

#include "dem/laws/bridge_law.hpp"
