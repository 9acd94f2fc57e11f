#pragma once

#include "continuum/deal_ii/module.hpp"

namespace arenite::continuum {

template <int dim>
using SlabModule [[deprecated("use SlabElements")]] = SlabSolution<dim> (*)(const SlabProblem<dim>&,
                                                                            const SlabMesh&);

}  // namespace arenite::continuum
