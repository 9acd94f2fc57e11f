#pragma once

#include <vector>

#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

/// The grains' numbers along a Hilbert curve, so that any stretch of them is a compact cluster.
template <int dim>
std::vector<GrainIndex> hilbert_order(const std::vector<Grain<dim>>& grains);

}  // namespace arenite::dem
