#include "continuum/numerics/sparse_solver.hpp"

#include <Eigen/UmfPackSupport>
#include <new>
#include <optional>
#include <stdexcept>
#include <utility>

#include "blas/openblas.hpp"
#include "sparse/cholesky.hpp"

namespace arenite::continuum {
namespace {

/// With 32-bit indices UMFPACK stops at 2 GB.
using LongIndexMatrix = Eigen::SparseMatrix<double, Eigen::ColMajor, SuiteSparse_long>;

[[noreturn]] void throw_too_large() {
  throw std::runtime_error("the finite element system does not fit in memory: coarsen the mesh");
}

using Entry = Eigen::SparseMatrix<double>::InnerIterator;

/// The node of each unknown. Up to six unknowns in a row make a node if they seem to be joined to
/// the same others. A wrong guess would only add zeros to the factor.
std::vector<std::uint32_t> find_nodes(const Eigen::SparseMatrix<double>& matrix) {
  // The sum of the unknowns that each is joined to, itself included, scrambled by their squares.
  std::vector<std::uint64_t> sums(matrix.cols(), 0);
  const auto mark = [](std::uint64_t unknown) { return (unknown + 1) * (unknown + 1); };
  for (Eigen::Index column = 0; column < matrix.cols(); ++column) {
    std::uint64_t sum = mark(column);
    for (Entry entry(matrix, column); entry; ++entry) {
      if (entry.row() <= column) continue;
      sum += mark(entry.row());
      sums[entry.row()] += mark(column);
    }
    sums[column] += sum;
  }
  std::vector<std::uint32_t> nodes(sums.size(), 0);
  for (std::size_t k = 1, first = 0; k < sums.size(); ++k) {
    if (sums[k] != sums[first] || k - first == 6) first = k;
    nodes[k] = nodes[k - 1] + (first == k ? 1 : 0);
  }
  return nodes;
}

sparse::Pattern pattern_of(const Eigen::SparseMatrix<double>& matrix,
                           const std::vector<std::uint32_t>& node_of) {
  sparse::Pattern pattern{{0}, {0}, {}};
  std::vector<std::uint32_t> last_seen_by(node_of.size(), 0);
  for (std::uint32_t column = 0; column < node_of.size(); ++column) {
    const std::uint32_t node = node_of[column];
    for (Entry entry(matrix, column); entry; ++entry) {
      const std::uint32_t other = node_of[entry.row()];
      if (other > node && std::exchange(last_seen_by[other], node + 1) != node + 1)
        pattern.neighbours.push_back(other);
    }
    if (column + 1 < node_of.size() && node_of[column + 1] == node) continue;
    pattern.first_unknowns.push_back(column + 1);
    pattern.starts.push_back(std::ssize(pattern.neighbours));
  }
  return pattern;
}

}  // namespace

struct SparseSolver::Factors {
  void analyse(const Eigen::SparseMatrix<double>& matrix) {
    if (node_of.empty()) node_of = find_nodes(matrix);
    const sparse::Pattern pattern = pattern_of(matrix, node_of);
    first_unknowns = pattern.first_unknowns;
    cholesky.emplace(pattern);
  }

  void enter(const Eigen::SparseMatrix<double>& matrix, std::size_t node) {
    for (auto column = first_unknowns[node]; column < first_unknowns[node + 1]; ++column) {
      for (Entry entry(matrix, column); entry;) {
        if (entry.row() < column) {
          ++entry;
          continue;
        }
        const std::uint32_t other = node_of[entry.row()];
        sparse::Cholesky::Block block = cholesky.value().block(other, node);
        for (; entry && node_of[entry.row()] == other; ++entry)
          block(entry.row() - first_unknowns[other], column - first_unknowns[node]) = entry.value();
      }
    }
  }

  std::vector<std::uint32_t> node_of;
  std::vector<std::uint32_t> first_unknowns;
  std::optional<sparse::Cholesky> cholesky;
  std::optional<Eigen::UmfPackLU<LongIndexMatrix>> lu;
  LongIndexMatrix factorised;  ///< `lu` refers to it
  bool symmetric = true;
};

SparseSolver::SparseSolver() : factors_(std::make_unique<Factors>()) {}

SparseSolver::~SparseSolver() = default;

void SparseSolver::set_nodes(std::vector<std::uint32_t> node_of) {
  factors_->node_of = std::move(node_of);
  factors_->cholesky.reset();
}

bool SparseSolver::factorise_symmetric(const Eigen::SparseMatrix<double>& matrix) {
  try {
    if (!factors_->cholesky) factors_->analyse(matrix);
    factors_->symmetric = true;
    return factors_->cholesky.value().factorise(
        [&](std::size_t node) { factors_->enter(matrix, node); });
  } catch (const std::bad_alloc&) {
    throw_too_large();
  }
}

bool SparseSolver::factorise(const Eigen::SparseMatrix<double>& matrix) {
  factors_->factorised = matrix;
  const blas::OneThread one_thread;
  auto& lu = factors_->lu;
  if (!lu) {
    auto& settings = lu.emplace().umfpackControl();
    settings[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    // METIS would draw on a random sequence that all threads share.
    settings[UMFPACK_ORDERING] = UMFPACK_ORDERING_AMD;
    settings[UMFPACK_IRSTEP] = 0;
    lu->analyzePattern(factors_->factorised);
    if (lu->info() != Eigen::Success) throw_too_large();
  }
  lu->factorize(factors_->factorised);
  if (lu->info() != Eigen::Success && lu->umfpackFactorizeReturncode() < 0) throw_too_large();
  factors_->symmetric = false;
  return lu->info() == Eigen::Success;
}

Eigen::VectorXd SparseSolver::solve(const Eigen::VectorXd& right_side) const {
  if (factors_->symmetric) {
    Eigen::VectorXd solution = right_side;
    factors_->cholesky.value().solve({solution.data(), static_cast<std::size_t>(solution.size())});
    return solution;
  }
  const blas::OneThread one_thread;
  return factors_->lu.value().solve(right_side);
}

}  // namespace arenite::continuum
