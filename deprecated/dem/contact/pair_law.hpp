#pragma once

#include "dem/laws/pair_law.hpp"
