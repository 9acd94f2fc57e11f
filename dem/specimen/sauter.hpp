#pragma once

#include <cmath>

#include "dem/parallel/loops.hpp"
#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

/// m; the diameter of equal grains with the same surface for their volume, which sets the size of
/// the pores.
template <int dim>
double sauter_diameter(const Specimen<dim>& specimen) {
  const auto moment = [&](int power) {
    return ordered_sum(specimen.grains.size(), 0.0,
                       [&](std::size_t i) { return std::pow(specimen.grains[i].radius, power); });
  };
  return 2 * moment(dim) / moment(dim - 1);
}

}  // namespace arenite::dem
