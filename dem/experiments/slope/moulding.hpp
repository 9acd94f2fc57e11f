#pragma once

#include "dem/experiments/packing/sizes.hpp"
#include "dem/experiments/slope/section.hpp"
#include "dem/simulation/rest.hpp"

namespace arenite::dem {

struct Mould {
  GroundOutline outline;
  double width = 0;  ///< m, of the periodic y axis in 3D
  SizeDistribution sizes;

  /// How many grains fill it densely. It may be huge, so check it before any work.
  [[nodiscard]] double grain_count(int dim) const;
};

struct MouldingState {
  double growth = 0;    ///< m; no radius is over this yet
  double scale = 1;     ///< of all radii
  double squeezes = 0;  ///< times that the overlap has been lowered
  double legs = 0;      ///< at this overlap
};

/// Packs grains densely into an outline, with no voids along its edges. They start spread evenly,
/// and grow without friction or weight until they just jam, which takes a common factor on their
/// sizes, and this returns it. The specimen gets a cell, grains of material 0 and unit mass, and no
/// walls.
template <int dim>
double mould_grains(Simulation<dim>& simulation, const Mould& mould, std::uint64_t seed);

}  // namespace arenite::dem
