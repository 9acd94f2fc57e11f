#pragma once

#include <Eigen/SparseCore>
#include <functional>
#include <vector>

namespace arenite::continuum {

/// A symmetric matrix as the sum of its cells' matrices, under linear constraints.
struct CellSum {
  struct Cell {
    std::vector<unsigned> unknowns;
    std::size_t shape = 0;  ///< cells of one shape share their matrix
  };

  std::vector<Cell> cells;
  std::size_t shape_count = 0;
  std::function<Eigen::MatrixXd(std::size_t shape)> cell_matrix;  ///< called from several threads
  /// Each unknown as a sum of the free ones.
  Eigen::SparseMatrix<double, Eigen::RowMajor> constraints;
};

/// The lower triangle, with a one on the diagonal of each unknown that is not free. It is worked
/// out column by column on all threads, with the same bits on any number.
Eigen::SparseMatrix<double> assemble_lower_triangle(const CellSum& sum);

}  // namespace arenite::continuum
