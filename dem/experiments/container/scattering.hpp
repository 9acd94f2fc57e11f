#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "dem/neighbours/bounds.hpp"
#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

/// The solid fraction that scatter_grains reaches with ease.
template <int dim>
inline constexpr double scattered_fraction = dim == 2 ? 0.4 : 0.25;

/// At rest, and without a place yet.
template <int dim>
Grain<dim> new_grain(const Specimen<dim>& specimen, double radius, int material) {
  return {.radius = radius,
          .mass = specimen.materials[material].density * specimen.grain_volume(radius),
          .material = material};
}

/// Adds these grains in turn at random places in a box, until one finds no room, and returns how
/// many it added. They touch no grain and no wall, and lie in front of every plane and inside a
/// round side.
template <int dim>
std::size_t place_grains(Specimen<dim>& specimen, std::span<const Grain<dim>> grains,
                         const Bounds<dim>& region, std::uint64_t seed);

/// The same for new grains of these radii, largest first. Throws std::invalid_argument if they do
/// not fit.
template <int dim>
void scatter_grains(Specimen<dim>& specimen, std::vector<double> radii, int material,
                    const Bounds<dim>& region, std::uint64_t seed);

}  // namespace arenite::dem
