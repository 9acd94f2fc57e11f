#include "continuum/numerics/sparse_solver.hpp"

#include <Eigen/CholmodSupport>
#include <Eigen/UmfPackSupport>
#include <optional>
#include <stdexcept>

#include "blas/openblas.hpp"

namespace arenite::continuum {
namespace {

/// With 32-bit indices UMFPACK stops at 2 GB, and CHOLMOD at 2³¹ entries.
using LongIndexMatrix = Eigen::SparseMatrix<double, Eigen::ColMajor, SuiteSparse_long>;

[[noreturn]] void throw_too_large() {
  throw std::runtime_error("the finite element system does not fit in memory: coarsen the mesh");
}

}  // namespace

// Both order by minimum degree: METIS draws on a random sequence that all threads share.
struct SparseSolver::Factors {
  std::optional<Eigen::CholmodSupernodalLLT<LongIndexMatrix>> cholesky;
  std::optional<Eigen::UmfPackLU<LongIndexMatrix>> lu;
  LongIndexMatrix factorised;  ///< `lu` refers to it
  bool symmetric = true;
};

SparseSolver::SparseSolver() : factors_(std::make_unique<Factors>()) {}

SparseSolver::~SparseSolver() = default;

bool SparseSolver::factorise_symmetric(const Eigen::SparseMatrix<double>& matrix) {
  const LongIndexMatrix lower = matrix.triangularView<Eigen::Lower>();
  const blas::OneThread one_thread;
  auto& cholesky = factors_->cholesky;
  if (!cholesky) {
    cholmod_common& settings = cholesky.emplace().cholmod();
    settings.print = 0;
    settings.nmethods = 1;
    settings.method[0].ordering = CHOLMOD_AMD;
    settings.quick_return_if_not_posdef = 1;
    cholesky->analyzePattern(lower);
    if (settings.status < CHOLMOD_OK) throw_too_large();
  }
  cholesky->factorize(lower);
  if (cholesky->cholmod().status < CHOLMOD_OK) throw_too_large();
  factors_->symmetric = true;
  return cholesky->info() == Eigen::Success;
}

bool SparseSolver::factorise(const Eigen::SparseMatrix<double>& matrix) {
  factors_->factorised = matrix;
  const blas::OneThread one_thread;
  auto& lu = factors_->lu;
  if (!lu) {
    auto& settings = lu.emplace().umfpackControl();
    settings[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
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
  const blas::OneThread one_thread;
  if (factors_->symmetric) return factors_->cholesky.value().solve(right_side);
  return factors_->lu.value().solve(right_side);
}

}  // namespace arenite::continuum
