#pragma once

#include "continuum/numerics/cell_sum.hpp"
#include "continuum/slab/slab_elements.hpp"

namespace arenite::continuum {

/// The program assembles and solves it, on all threads. The module is called on one, and would
/// have its own copy of the locks round METIS and BLAS.
template <int dim>
struct SlabSystem {
  CellSum stiffness;
  std::vector<Eigen::VectorXd> loads;  ///< one for each place of the load
  std::function<SlabSolution<dim>(const std::vector<Eigen::VectorXd>& displacements)> solution;
};

/// The type of the module's arenite_assemble_slab_2d and _3d.
template <int dim>
using SlabSystemModule = SlabSystem<dim> (*)(const SlabProblem<dim>&, const SlabMesh&);

}  // namespace arenite::continuum
