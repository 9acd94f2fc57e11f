#include <algorithm>
#include <new>

#include "dem/stiffness/block_matrix.hpp"
#include "sparse/cholesky.hpp"

namespace arenite::dem {
namespace {

static_assert(bundle_size == sparse::Cholesky::bundle_size);

sparse::Pattern pattern_of(const BlockMatrix& matrix) {
  sparse::Pattern pattern{{0}, {0}, {}};
  auto& neighbours = pattern.neighbours;
  neighbours.reserve((matrix.columns.size() + matrix.block_rows()) / 2);
  for (std::size_t row = 0; row < matrix.block_rows(); ++row) {
    for (std::size_t entry = matrix.starts[row]; entry < matrix.starts[row + 1]; ++entry) {
      // In a small periodic cell, two grains may touch twice.
      const std::int64_t column = matrix.columns[entry];
      if (matrix.columns[entry] > row && std::find(neighbours.begin() + pattern.starts.back(),
                                                   neighbours.end(), column) == neighbours.end())
        neighbours.push_back(column);
    }
    pattern.starts.push_back(std::ssize(neighbours));
    pattern.first_unknowns.push_back((row + 1) * matrix.block_size);
  }
  return pattern;
}

class DirectSolver final : public BundleSolver {
 public:
  explicit DirectSolver(const BlockMatrix& matrix) : factor_(pattern_of(matrix)) {
    const bool is_definite = factor_.factorise([&](std::size_t row) {
      for (std::size_t entry = matrix.starts[row]; entry < matrix.starts[row + 1]; ++entry) {
        if (matrix.columns[entry] < row) continue;
        // Read column by column, a block is its mirror image across the diagonal.
        factor_.block(matrix.columns[entry], row) += Eigen::Map<const Eigen::MatrixXd>(
            matrix.block(entry), matrix.block_size, matrix.block_size);
      }
    });
    if (!is_definite) throw UnstableNetwork();
  }

  void solve(std::vector<double>& bundle) const override { factor_.solve_bundle(bundle); }

 private:
  sparse::Cholesky factor_;
};

}  // namespace

std::unique_ptr<BundleSolver> make_direct_solver(const BlockMatrix& matrix) {
  try {
    return std::make_unique<DirectSolver>(matrix);
  } catch (const std::bad_alloc&) {
    throw std::runtime_error(
        "the stiffness matrix's factor outgrows the memory. Try solver = \"iterative\"");
  }
}

}  // namespace arenite::dem
