#pragma once

#include <Eigen/SparseCore>
#include <memory>

namespace arenite::continuum {

/// Direct solver for matrices that share one pattern. Its bits never depend on the thread count,
/// and several may run at once.
class SparseSolver {
 public:
  SparseSolver();
  ~SparseSolver();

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
