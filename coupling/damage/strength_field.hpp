#pragma once

#include <cstdint>

#include "continuum/damage/damage_material.hpp"

namespace arenite::coupling {

/// A lognormal field of mean 1 that is a function of the seed and the position alone. Its means
/// over a length scatter as the law says of a cube of that side, and below the law's correlation
/// length they are the field itself. So a coarse mesh sees the large features of what a fine one
/// sees. With an exponent of 1/2, the correlation is exp(-pi r^2 / length^2).
continuum::StrengthField random_strength(const continuum::DamageLaw& law, std::uint64_t seed);

}  // namespace arenite::coupling
