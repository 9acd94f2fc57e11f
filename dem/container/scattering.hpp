#pragma once

#include <cstdint>
#include <vector>

#include "dem/neighbours/bounds.hpp"
#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

/// The solid fraction that scatter_grains reaches with ease.
template <int dim>
inline constexpr double scattered_fraction = dim == 2 ? 0.4 : 0.25;

/// Adds grains of these radii, largest first, at rest and at random places in a box. They touch no
/// grain and no wall, and lie in front of every plane and inside a round side. Throws
/// std::invalid_argument if they do not fit.
template <int dim>
void scatter_grains(Specimen<dim>& specimen, std::vector<double> radii, int material,
                    const Bounds<dim>& region, std::uint64_t seed);

}  // namespace arenite::dem
