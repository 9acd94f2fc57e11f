#include "continuum/numerics/sparse_solver.hpp"

#include <omp.h>

#include <Eigen/CholmodSupport>
#include <Eigen/UmfPackSupport>
#include <mutex>
#include <optional>
#include <stdexcept>

// Weak, because the system's BLAS need not be OpenBLAS.
extern "C" [[gnu::weak]] void openblas_set_num_threads(int);

namespace arenite::continuum {
namespace {

/// CHOLMOD asks OpenMP for four threads whatever the limit; this refuses them while it lives.
class SerialRegion {
 public:
  SerialRegion() { omp_set_max_active_levels(0); }
  ~SerialRegion() { omp_set_max_active_levels(levels_); }

 private:
  int levels_ = omp_get_max_active_levels();
};

[[noreturn]] void throw_too_large() {
  throw std::runtime_error("the finite element system does not fit in memory: coarsen the mesh");
}

}  // namespace

// Both order by minimum degree: METIS draws on a random sequence that all threads share.
struct SparseSolver::Factors {
  std::optional<Eigen::CholmodSupernodalLLT<Eigen::SparseMatrix<double>>> cholesky;
  std::optional<Eigen::UmfPackLU<Eigen::SparseMatrix<double>>> lu;
  bool symmetric = true;
};

SparseSolver::SparseSolver() : factors_(std::make_unique<Factors>()) {
  static std::once_flag once;
  std::call_once(once, [] {
    if (openblas_set_num_threads != nullptr) openblas_set_num_threads(1);
  });
}

SparseSolver::~SparseSolver() = default;

bool SparseSolver::factorise_symmetric(const Eigen::SparseMatrix<double>& matrix) {
  const SerialRegion serial;
  auto& cholesky = factors_->cholesky;
  if (!cholesky) {
    cholmod_common& settings = cholesky.emplace().cholmod();
    settings.print = 0;
    settings.nmethods = 1;
    settings.method[0].ordering = CHOLMOD_AMD;
    settings.quick_return_if_not_posdef = 1;
    cholesky->analyzePattern(matrix);
    if (settings.status < CHOLMOD_OK) throw_too_large();
  }
  cholesky->factorize(matrix);
  if (cholesky->cholmod().status < CHOLMOD_OK) throw_too_large();
  factors_->symmetric = true;
  return cholesky->info() == Eigen::Success;
}

bool SparseSolver::factorise(const Eigen::SparseMatrix<double>& matrix) {
  auto& lu = factors_->lu;
  if (!lu) {
    auto& settings = lu.emplace().umfpackControl();
    settings[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    settings[UMFPACK_ORDERING] = UMFPACK_ORDERING_AMD;
    settings[UMFPACK_IRSTEP] = 0;
    lu->analyzePattern(matrix);
    if (lu->info() != Eigen::Success) throw_too_large();
  }
  lu->factorize(matrix);
  if (lu->info() != Eigen::Success && lu->umfpackFactorizeReturncode() < 0) throw_too_large();
  factors_->symmetric = false;
  return lu->info() == Eigen::Success;
}

Eigen::VectorXd SparseSolver::solve(const Eigen::VectorXd& right_side) const {
  if (factors_->symmetric) return factors_->cholesky.value().solve(right_side);
  return factors_->lu.value().solve(right_side);
}

}  // namespace arenite::continuum
