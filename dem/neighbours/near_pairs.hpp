#pragma once

#include <vector>

#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

template <int dim>
struct NearPair {
  GrainIndex first = 0;
  GrainIndex second = 0;  ///< a later grain
  Vector<dim> branch;     ///< m, from the second's nearest image to the first
};

/// Pairs whose surfaces are less than `gap` apart, sorted by (first, second), in linear time.
/// Throws std::invalid_argument if a periodic width is under twice (largest diameter + gap).
template <int dim>
std::vector<NearPair<dim>> find_near_pairs(const Specimen<dim>& specimen, double gap);

}  // namespace arenite::dem
