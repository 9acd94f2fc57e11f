#include <cholmod.h>

#include <Eigen/Core>
#include <algorithm>
#include <mutex>
#include <numeric>
#include <span>

#include "blas/openblas.hpp"
#include "dem/parallel/memory.hpp"
#include "dem/stiffness/block_matrix.hpp"

namespace arenite::dem {
namespace {

using CholmodIndex = SuiteSparse_long;

/// CHOLMOD's settings and workspace, for one thread at a time.
class CholmodCommon {
 public:
  CholmodCommon() {
    cholmod_l_start(&common_);
    common_.print = 0;
    common_.nmethods = 1;
  }
  ~CholmodCommon() { cholmod_l_finish(&common_); }
  CholmodCommon(const CholmodCommon&) = delete;
  CholmodCommon& operator=(const CholmodCommon&) = delete;

  cholmod_common* get() { return &common_; }
  void check() const {
    if (common_.status == CHOLMOD_NOT_POSDEF) throw UnstableNetwork();
    if (common_.status == CHOLMOD_OUT_OF_MEMORY || common_.status == CHOLMOD_TOO_LARGE) {
      throw std::runtime_error(
          "the stiffness matrix's factor outgrows the memory. Try solver = \"iterative\"");
    }
    if (common_.status < CHOLMOD_OK) throw std::runtime_error("CHOLMOD failed");
  }

 private:
  cholmod_common common_{};
};

/// The lower triangle, in compressed columns, with its blocks in the given order. CHOLMOD
/// factorises this form as it is, and would first copy any other.
class LowerTriangle {
 public:
  /// With `size` 1, one entry stands for each block.
  LowerTriangle(const BlockMatrix& matrix, const std::vector<CholmodIndex>& order, int size)
      : starts_{0} {
    std::vector<std::size_t> place(order.size());
    for (std::size_t k = 0; k < order.size(); ++k) place[order[k]] = k;
    const std::size_t entries = (matrix.columns.size() * size + order.size()) * size / 2;
    reserve_mapped(rows_, entries);
    reserve_mapped(values_, entries);
    for (std::size_t column = 0; column < order.size(); ++column) {
      for (int j = 0; j < size; ++j) {
        for (std::size_t entry = matrix.starts[order[column]];
             entry < matrix.starts[order[column] + 1]; ++entry) {
          const std::size_t row = place[matrix.columns[entry]];
          if (row < column) continue;
          for (int i = row == column ? j : 0; i < size; ++i) {
            rows_.push_back(static_cast<CholmodIndex>(row * size + i));
            values_.push_back(matrix.block(entry)[j * matrix.block_size + i]);
          }
        }
        starts_.push_back(static_cast<CholmodIndex>(rows_.size()));
      }
    }
    view_.nrow = view_.ncol = starts_.size() - 1;
    view_.nzmax = rows_.size();
    view_.p = starts_.data();
    view_.i = rows_.data();
    view_.x = values_.data();
    view_.stype = -1;
    view_.itype = CHOLMOD_LONG;
    view_.xtype = CHOLMOD_REAL;
    view_.dtype = CHOLMOD_DOUBLE;
    view_.packed = 1;
  }

  cholmod_sparse* get() { return &view_; }

 private:
  std::vector<CholmodIndex> starts_;
  std::vector<CholmodIndex> rows_;
  std::vector<double> values_;
  cholmod_sparse view_{};
};

/// Nested dissection of the grains' graph, which is far smaller than that of the unknowns.
std::vector<CholmodIndex> elimination_order(const BlockMatrix& matrix) {
  // METIS draws from one random sequence for the whole process.
  static std::mutex metis_lock;
  const std::scoped_lock lock(metis_lock);
  CholmodCommon common;
  std::vector<CholmodIndex> order(matrix.block_rows());
  std::iota(order.begin(), order.end(), 0);
  LowerTriangle graph(matrix, order, 1);
  cholmod_l_metis(graph.get(), nullptr, 0, 1, order.data(), common.get());
  common.check();
  return order;
}

/// One row of a bundle.
using Unknown = Eigen::Matrix<double, bundle_size, 1>;

/// Columns of a Cholesky factor with the same rows, of which the first are the columns' own.
class Supernode {
 public:
  Supernode(const cholmod_factor& factor, std::size_t number)
      : columns_(at(factor.super, number + 1) - at(factor.super, number)),
        rows_(static_cast<const CholmodIndex*>(factor.s) + at(factor.pi, number),
              at(factor.pi, number + 1) - at(factor.pi, number)),
        values_(static_cast<const double*>(factor.x) + at(factor.px, number)) {}

  void solve_forwards(Unknown* unknowns) const {
    for (std::size_t column = 0; column < columns_; ++column) {
      // A point load leaves nearly all of them zero.
      if (unknowns[rows_[column]].isZero(0)) continue;
      const double* values = values_ + column * rows_.size();
      const Unknown own = unknowns[rows_[column]] /= values[column];
      for (std::size_t k = column + 1; k < rows_.size(); ++k) unknowns[rows_[k]] -= values[k] * own;
    }
  }

  void solve_backwards(Unknown* unknowns) const {
    for (std::size_t column = columns_; column-- > 0;) {
      const double* values = values_ + column * rows_.size();
      Unknown own = unknowns[rows_[column]];
      // Downwards, like the columns, so that the factor streams in from memory.
      for (std::size_t k = rows_.size() - 1; k > column; --k) {
        __builtin_prefetch(values + k - 256);
        own -= values[k] * unknowns[rows_[k]];
      }
      unknowns[rows_[column]] = own / values[column];
    }
  }

 private:
  static std::size_t at(const void* indices, std::size_t k) {
    return static_cast<const CholmodIndex*>(indices)[k];
  }

  std::size_t columns_;
  std::span<const CholmodIndex> rows_;
  const double* values_;
};

class DirectSolver final : public BundleSolver {
 public:
  explicit DirectSolver(const BlockMatrix& matrix)
      : order_(elimination_order(matrix)),
        block_size_(matrix.block_size),
        factor_(nullptr, {&common_}) {
    LowerTriangle lower(matrix, order_, matrix.block_size);
    common_.get()->method[0].ordering = CHOLMOD_NATURAL;
    common_.get()->postorder = 0;
    common_.get()->supernodal = CHOLMOD_SUPERNODAL;
    factor_.reset(cholmod_l_analyze(lower.get(), common_.get()));
    common_.check();
    // Allocates the factor's values, whose pages take as long to map as they do to compute.
    cholmod_l_change_factor(CHOLMOD_REAL, 1, 1, 1, 1, factor_.get(), common_.get());
    common_.check();
    map_pages(factor_->x, factor_->xsize * sizeof(double));
    const blas::OneThread one_thread;
    cholmod_l_factorize(lower.get(), factor_.get(), common_.get());
    common_.check();
  }

  /// CHOLMOD's own solve calls BLAS on each supernode, and most are so small that the calls take
  /// several times as long as their work.
  void solve(std::vector<double>& bundle) const override {
    const auto given = [&](std::size_t row) {
      const std::size_t own_row = order_[row / block_size_] * block_size_ + row % block_size_;
      return Eigen::Map<Unknown>(&bundle[own_row * bundle_size]);
    };
    std::vector<Unknown> unknowns;
    make_anew(unknowns, factor_->n);
    for (std::size_t row = 0; row < unknowns.size(); ++row) unknowns[row] = given(row);
    for (std::size_t node = 0; node < factor_->nsuper; ++node)
      Supernode(*factor_, node).solve_forwards(unknowns.data());
    for (std::size_t node = factor_->nsuper; node-- > 0;)
      Supernode(*factor_, node).solve_backwards(unknowns.data());
    for (std::size_t row = 0; row < unknowns.size(); ++row) given(row) = unknowns[row];
  }

 private:
  struct FreeFactor {
    CholmodCommon* common;
    void operator()(cholmod_factor* factor) const { cholmod_l_free_factor(&factor, common->get()); }
  };

  std::vector<CholmodIndex> order_;  ///< of the blocks
  std::size_t block_size_;
  CholmodCommon common_;
  std::unique_ptr<cholmod_factor, FreeFactor> factor_;
};

}  // namespace

std::unique_ptr<BundleSolver> make_direct_solver(const BlockMatrix& matrix) {
  return std::make_unique<DirectSolver>(matrix);
}

}  // namespace arenite::dem
