#pragma once

#include "continuum/mesh/elements.hpp"
#include "continuum/numerics/sparse_solver.hpp"

namespace arenite::continuum {

/// The implicit gradient average a of a field f: a - div(length^2 grad a) = f, with no flux through
/// the boundary. So it keeps the field's integral, does not reach across a crack or a hole, and
/// sees a plane of symmetry as a mirror.
class NonlocalAverage {
 public:
  /// One length, in m, for each cell.
  template <int dim>
  NonlocalAverage(const Elements<dim>& elements, const std::vector<double>& lengths);

  /// Both hold a value for each Gauss point, cell by cell.
  [[nodiscard]] Eigen::VectorXd of(const Eigen::VectorXd& field) const;

 private:
  Eigen::SparseMatrix<double> values_;  ///< of each node's shape function at each point
  Eigen::VectorXd volumes_;
  SparseSolver solver_;
};

}  // namespace arenite::continuum
