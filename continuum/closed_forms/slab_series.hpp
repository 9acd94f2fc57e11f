#pragma once

#include <vector>

#include "continuum/slab/slab_problem.hpp"

namespace arenite::continuum {

/// Stresses (Pa) from the Fourier series of the slab, for the isotropic part of `elasticity`,
/// without layers. On the load's plane, the stress is that just below it; a load of no width has
/// none there.
template <int dim>
std::vector<Tensor<dim>> slab_series(const SlabProblem<dim>& problem,
                                     const std::vector<Vector<dim>>& points);

}  // namespace arenite::continuum
