#include <fmt/format.h>

#include <Eigen/Cholesky>
#include <atomic>

#include "dem/parallel/loops.hpp"
#include "dem/stiffness/block_matrix.hpp"

namespace arenite::dem {
namespace {

class IterativeSolver final : public BundleSolver {
 public:
  IterativeSolver(BlockMatrix matrix, double tolerance)
      : matrix_(std::move(matrix)), tolerance_(tolerance), scales_(matrix_.block_rows()) {
    const int size = matrix_.block_size;
    std::atomic<bool> definite = true;
    parallel_for(matrix_.block_rows(), [&](std::size_t row) {
      const Eigen::LLT<Square> factor(block(matrix_.starts[row]));
      if (factor.info() != Eigen::Success) definite = false;
      scales_[row] = factor.matrixL().solve(Square::Identity(size, size));
    });
    if (!definite) throw UnstableNetwork();
    parallel_for(matrix_.block_rows(), [&](std::size_t row) {
      for (std::size_t entry = matrix_.starts[row]; entry < matrix_.starts[row + 1]; ++entry) {
        const Square left = scales_[row].lazyProduct(block(entry));
        block(entry) = left.lazyProduct(scales_[matrix_.columns[entry]].transpose());
      }
    });
  }

  void solve(std::vector<double>& bundle) const override {
    scale(bundle, false);
    bundle = conjugate_gradients(std::move(bundle));
    scale(bundle, true);
  }

 private:
  using Square = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor, 6, 6>;
  using PerColumn = Eigen::Array<double, bundle_size, 1>;

  Eigen::Map<Square> block(std::size_t entry) {
    return {matrix_.block(entry), matrix_.block_size, matrix_.block_size};
  }

  static Eigen::Map<PerColumn> at(std::vector<double>& bundle, std::size_t row) {
    return Eigen::Map<PerColumn>(&bundle[row * bundle_size]);
  }

  /// Multiplies by the inverse Cholesky factors of the diagonal blocks, or by their transposes.
  void scale(std::vector<double>& bundle, bool transposed) const {
    const int size = matrix_.block_size;
    parallel_for(matrix_.block_rows(), [&](std::size_t row) {
      std::array<PerColumn, 6> scaled;
      for (int i = 0; i < size; ++i) {
        scaled[i].setZero();
        for (int j = 0; j < size; ++j) {
          scaled[i] +=
              (transposed ? scales_[row](j, i) : scales_[row](i, j)) * at(bundle, row * size + j);
        }
      }
      for (int i = 0; i < size; ++i) at(bundle, row * size + i) = scaled[i];
    });
  }

  PerColumn multiply(const std::vector<double>& bundle, std::vector<double>& product) const {
    std::vector<std::array<double, bundle_size>> parts(chunk_count(matrix_.block_rows()));
    for_chunks(matrix_.block_rows(), [&](std::size_t chunk, std::size_t begin, std::size_t end) {
      parts[chunk] = multiply_rows(matrix_, begin, end, bundle.data(), product.data());
    });
    PerColumn total = PerColumn::Zero();
    for (const auto& part : parts) total += PerColumn(part.data());
    return total;
  }

  [[nodiscard]] std::vector<double> conjugate_gradients(std::vector<double> residual) const {
    constexpr int iteration_limit = 200000;
    const std::size_t rows = matrix_.rows();
    std::vector<double> solution(residual.size(), 0);
    std::vector<double> direction = residual;
    std::vector<double> product(residual.size());
    PerColumn squares = ordered_sum<PerColumn>(rows, PerColumn::Zero(), [&](std::size_t row) {
      return PerColumn(at(residual, row).square());
    });
    const PerColumn goal = tolerance_ * tolerance_ * squares;
    for (int iteration = 0; (squares > goal).any(); ++iteration) {
      if (iteration == iteration_limit) {
        throw std::runtime_error(fmt::format(
            "conjugate gradients did not converge in {} iterations: the packing is too near a "
            "mechanism. Try solver = \"direct\"",
            iteration_limit));
      }
      const auto active = (squares > goal).eval();
      const PerColumn curvature = multiply(direction, product);
      if ((active && curvature <= 0).any()) throw UnstableNetwork();
      const PerColumn length = active.select(squares / curvature, 0);
      const PerColumn next = ordered_sum<PerColumn>(rows, PerColumn::Zero(), [&](std::size_t row) {
        at(residual, row) -= length * at(product, row);
        return PerColumn(at(residual, row).square());
      });
      const PerColumn kept = active.select(next / squares, 0);
      parallel_for(rows, [&](std::size_t row) {
        at(solution, row) += length * at(direction, row);
        at(direction, row) = at(residual, row) + kept * at(direction, row);
      });
      squares = next;
    }
    return solution;
  }

  BlockMatrix matrix_;
  double tolerance_;
  std::vector<Square> scales_;
};

}  // namespace

std::unique_ptr<BundleSolver> make_iterative_solver(BlockMatrix matrix, double tolerance) {
  return std::make_unique<IterativeSolver>(std::move(matrix), tolerance);
}

}  // namespace arenite::dem
