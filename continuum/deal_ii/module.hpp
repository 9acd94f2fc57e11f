#pragma once

// The sources of this folder make a module that is loaded on first use. deal.II brings some two
// hundred shared libraries, which would add nearly half a second to every start of the program.

#include "continuum/mesh/elements.hpp"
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

/// The type of its arenite_make_elements_2d and _3d.
template <int dim>
using ElementsModule = Elements<dim> (*)(const Mesh<dim>&);

}  // namespace arenite::continuum
