#pragma once

#include <Eigen/SparseCore>
#include <cstdint>
#include <memory>
#include <vector>

namespace arenite::continuum {

/// Direct solver for matrices that share one pattern. Its bits never depend on the thread count,
/// and several may run at once.
class SparseSolver {
 public:
  SparseSolver();
  ~SparseSolver();

  /// For Cholesky: the node of each unknown, counting up from 0. A node's unknowns are
  /// eliminated together. Without this, the nodes are guessed from the matrix.
  void set_nodes(std::vector<std::uint32_t> node_of);

  /// Cholesky, from the lower triangle, on all threads. False unless the matrix is positive
  /// definite.
  bool factorise_symmetric(const Eigen::SparseMatrix<double>& matrix);
  /// LU, on one thread. False if the matrix is singular.
  bool factorise(const Eigen::SparseMatrix<double>& matrix);
  Eigen::VectorXd solve(const Eigen::VectorXd& right_side) const;

 private:
  struct Factors;
  std::unique_ptr<Factors> factors_;
};

}  // namespace arenite::continuum
