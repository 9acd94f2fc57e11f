#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <stdexcept>
#include <vector>

namespace arenite::dem {

/// Right-hand sides are solved this many at a time, stored side by side for each unknown.
inline constexpr int bundle_size = 8;

/// A symmetric matrix of square blocks, stored whole, row by row. Each row starts with its
/// diagonal block.
struct BlockMatrix {
  int block_size = 0;
  std::vector<std::size_t> starts;
  std::vector<std::uint32_t> columns;
  std::vector<double> values;  ///< each block row by row

  [[nodiscard]] std::size_t block_rows() const { return starts.size() - 1; }
  [[nodiscard]] std::size_t rows() const { return block_rows() * block_size; }
  [[nodiscard]] double* block(std::size_t entry) {
    return &values[entry * block_size * block_size];
  }
  [[nodiscard]] const double* block(std::size_t entry) const {
    return &values[entry * block_size * block_size];
  }
};

/// The matrix is not positive definite.
struct UnstableNetwork : std::runtime_error {
  UnstableNetwork()
      : std::runtime_error(
            "the stiffness matrix has an unstable mode: the packing is not in a stable rest. Add a "
            "`relax` stage with a smaller tolerance before this one") {}
};

class BundleSolver {
 public:
  virtual ~BundleSolver() = default;
  /// Replaces a bundle of right-hand sides by its solutions. Safe from several threads at once.
  virtual void solve(std::vector<double>& bundle) const = 0;
};

/// By CHOLMOD, factorised once.
std::unique_ptr<BundleSolver> make_direct_solver(const BlockMatrix& matrix);

/// By conjugate gradients with block Jacobi scaling, to this relative residual, on all threads.
std::unique_ptr<BundleSolver> make_iterative_solver(BlockMatrix matrix, double tolerance);

/// Rows [begin, end) of blocks of matrix × bundle, for a matrix whose diagonal blocks are the
/// identity. Returns each column's bundle · product over those rows.
std::array<double, bundle_size> multiply_rows(const BlockMatrix& matrix, std::size_t begin,
                                              std::size_t end, const double* bundle,
                                              double* product);

}  // namespace arenite::dem
