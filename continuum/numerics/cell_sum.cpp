#include "continuum/numerics/cell_sum.hpp"

#include <algorithm>

#include "sparse/task_list.hpp"

namespace arenite::continuum {
namespace {

using ConstraintTerm = Eigen::SparseMatrix<double, Eigen::RowMajor>::InnerIterator;

/// How far a free unknown moves one of a cell's own.
struct CellShare {
  unsigned cell = 0;
  unsigned local = 0;
  double weight = 0;
};

/// By free unknown, in the order of the cells.
std::vector<std::vector<CellShare>> cell_shares(const CellSum& sum) {
  std::vector<std::vector<CellShare>> shares(sum.constraints.cols());
  for (unsigned cell = 0; cell < sum.cells.size(); ++cell) {
    const std::vector<unsigned>& unknowns = sum.cells[cell].unknowns;
    for (unsigned local = 0; local < unknowns.size(); ++local) {
      for (ConstraintTerm term(sum.constraints, unknowns[local]); term; ++term)
        shares[term.col()].push_back({cell, local, term.value()});
    }
  }
  return shares;
}

/// Sums the entries of one column after another.
class ColumnSum {
 public:
  explicit ColumnSum(Eigen::Index size) : values_(size, 0), is_listed_(size, 0) {}

  void add(Eigen::Index row, double value) {
    values_[row] += value;
    if (is_listed_[row] == 0) rows_.push_back(static_cast<int>(row));
    is_listed_[row] = 1;
  }

  Eigen::SparseVector<double> take() {
    std::ranges::sort(rows_);
    Eigen::SparseVector<double> column(std::ssize(values_));
    column.reserve(std::ssize(rows_));
    for (const int row : rows_) {
      column.insertBack(row) = values_[row];
      values_[row] = is_listed_[row] = 0;
    }
    rows_.clear();
    return column;
  }

 private:
  std::vector<double> values_;
  std::vector<std::uint8_t> is_listed_;
  std::vector<int> rows_;
};

std::vector<Eigen::SparseVector<double>> lower_columns(const CellSum& sum, std::size_t piece) {
  std::vector<Eigen::MatrixXd> matrices(sum.shape_count);
  sparse::TaskList::run_pieces(sum.shape_count, 1, [&](std::size_t shape, std::size_t) {
    matrices[shape] = sum.cell_matrix(shape);
  });
  const std::vector<std::vector<CellShare>> shares = cell_shares(sum);
  std::vector<Eigen::SparseVector<double>> columns(shares.size());
  sparse::TaskList::run_pieces(columns.size(), piece, [&](Eigen::Index begin, Eigen::Index end) {
    ColumnSum entries(std::ssize(columns));
    Eigen::VectorXd forces;
    for (Eigen::Index column = begin; column < end; ++column) {
      if (shares[column].empty()) entries.add(column, 1);
      for (auto share = shares[column].begin(); share != shares[column].end();) {
        const unsigned number = share->cell;
        const CellSum::Cell& cell = sum.cells[number];
        forces.setZero(std::ssize(cell.unknowns));
        for (; share != shares[column].end() && share->cell == number; ++share)
          forces += share->weight * matrices[cell.shape].col(share->local);
        for (Eigen::Index local = 0; local < forces.size(); ++local) {
          for (ConstraintTerm term(sum.constraints, cell.unknowns[local]); term; ++term) {
            if (term.col() >= column) entries.add(term.col(), term.value() * forces[local]);
          }
        }
      }
      entries.take().swap(columns[column]);
    }
  });
  return columns;
}

}  // namespace

Eigen::SparseMatrix<double> assemble_lower_triangle(const CellSum& sum) {
  const Eigen::Index size = sum.constraints.cols();
  const std::size_t piece = std::max<std::size_t>(size / 512, 128);
  const std::vector<Eigen::SparseVector<double>> columns = lower_columns(sum, piece);
  Eigen::SparseMatrix<double> lower(size, size);
  int* starts = lower.outerIndexPtr();
  for (Eigen::Index k = 0; k < size; ++k) starts[k + 1] = starts[k] + columns[k].nonZeros();
  lower.resizeNonZeros(starts[size]);
  sparse::TaskList::run_pieces(size, piece, [&](std::size_t begin, std::size_t end) {
    for (std::size_t k = begin; k < end; ++k) {
      const Eigen::SparseVector<double>& column = columns[k];
      std::copy_n(column.innerIndexPtr(), column.nonZeros(), lower.innerIndexPtr() + starts[k]);
      std::copy_n(column.valuePtr(), column.nonZeros(), lower.valuePtr() + starts[k]);
    }
  });
  return lower;
}

}  // namespace arenite::continuum
