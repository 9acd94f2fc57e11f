#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <cstdlib>
#include <functional>
#include <memory>
#include <span>
#include <vector>

namespace arenite::sparse {

/// Where a symmetric matrix has entries. Its unknowns come in nodes, such as a grain's six, and two
/// nodes are joined by a dense block or not at all.
struct Pattern {
  std::vector<std::uint32_t> first_unknowns;  ///< by node, and then the number of unknowns
  std::vector<std::int64_t> starts;           ///< of each node's neighbours, and then their end
  std::vector<std::int64_t> neighbours;       ///< each once; those before the node are ignored
};

struct FactorLayout;

/// Supernodal Cholesky factorisation of matrices that share one pattern. It works on all threads,
/// with the same bits on any number, and on the caller's alone within a parallel region.
class Cholesky {
 public:
  using Block = Eigen::Map<Eigen::MatrixXd, 0, Eigen::Stride<Eigen::Dynamic, Eigen::Dynamic>>;
  /// The right-hand sides of solve_bundle.
  static constexpr int bundle_size = 8;

  /// Throws std::bad_alloc if the factor does not fit in memory.
  explicit Cholesky(const Pattern& pattern);
  ~Cholesky();

  /// enter(node) must add to block(other, node) the matrix's blocks of that node and of its later
  /// neighbours. It is called from several threads. False unless the matrix is positive definite.
  bool factorise(const std::function<void(std::size_t node)>& enter);
  /// A node's own block is read from its lower triangle. Throws std::invalid_argument if the factor
  /// has no place for the block.
  Block block(std::size_t row_node, std::size_t column_node);

  /// Replaces a right-hand side by its solution. Safe from several threads at once.
  void solve(std::span<double> values) const;
  /// The same for `bundle_size` of them, stored side by side for each unknown.
  void solve_bundle(std::span<double> values) const;

 private:
  struct Free {
    void operator()(double* values) const { std::free(values); }
  };

  std::unique_ptr<const FactorLayout> layout_;
  std::unique_ptr<double, Free> values_;
};

}  // namespace arenite::sparse
