#pragma once

#include <cstdint>
#include <vector>

#include "dem/experiments/packing/sizes.hpp"
#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

template <int dim>
struct GasSettings {
  std::size_t grains = 0;
  SizeDistribution sizes;
  std::vector<int> materials = {0};
  std::vector<double> material_shares;      ///< by number; empty for equal shares
  Vector<dim> shape = Vector<dim>::Ones();  ///< the cell's sides, in any unit
};

/// Fills a new periodic cell with grains at rest that do not touch, well below any jamming.
/// The specimen brings its materials and disc length.
template <int dim>
void make_gas(const GasSettings<dim>& settings, std::uint64_t seed, Specimen<dim>& specimen);

/// Adds to each free grain's velocity a number uniform on ±`speed` (m/s) along each axis, and
/// takes away the momentum that they would add.
template <int dim>
void add_random_velocities(double speed, std::uint64_t seed, Specimen<dim>& specimen);

}  // namespace arenite::dem
