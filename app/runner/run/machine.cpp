#include "app/runner/run/machine.hpp"

#include <omp.h>
#include <sys/resource.h>
#include <unistd.h>

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "app/runner/run/control_groups.hpp"
#include "blas/openblas.hpp"
#include "dem/parallel/jobs.hpp"
#include "dem/parallel/ranks.hpp"
#include "dem/step/kernel.hpp"

namespace arenite::app {
namespace {

/// OpenBLAS's name for the oldest processor that it has kernels of this instruction set for.
const char* blas_processor([[maybe_unused]] const std::string& instruction_set) {
#ifdef __aarch64__
  return "ARMV8";
#else
  if (instruction_set == "AVX3") return "SkylakeX";
  return instruction_set == "AVX2" ? "Haswell" : "Nehalem";
#endif
}

}  // namespace

int default_threads() {
  if (std::getenv("OMP_NUM_THREADS") != nullptr) return omp_get_max_threads();
  double cores = std::min<double>(std::ceil(control_group_limits().cores), omp_get_num_procs());
  // Ranks that the launcher has not bound to cores of their own must share the machine.
  if (const char* ranks = std::getenv("OMPI_COMM_WORLD_LOCAL_SIZE")) {
    const auto all_cores = static_cast<double>(sysconf(_SC_NPROCESSORS_ONLN));
    cores = std::min(cores, all_cores / std::max(std::strtod(ranks, nullptr), 1.0));
  }
  return static_cast<int>(std::max(cores, 1.0));
}

double usable_memory() {
  const auto pages = static_cast<double>(sysconf(_SC_PHYS_PAGES));
  const double shared =
      std::min(pages * static_cast<double>(sysconf(_SC_PAGESIZE)), control_group_limits().memory);
  rlimit address_space{};
  getrlimit(RLIMIT_AS, &address_space);
  return std::min(shared / dem::ranks_on_machine(), static_cast<double>(address_space.rlim_cur));
}

double peak_memory() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return 1024 * static_cast<double>(usage.ru_maxrss);
}

void with_threads(int threads, const std::function<void()>& work) {
  blas::end_own_threads();
  dem::with_thread_limit(threads, work);
}

void pin_instruction_set(const std::string& name) {
  dem::use_instruction_set(name);
  blas::use_kernels_of(blas_processor(name));
  // Eigen cuts a long product into pieces that fit the caches, which sets the order of its sums.
  Eigen::setCpuCacheSizes(32 << 10, 512 << 10, 8 << 20);
}

}  // namespace arenite::app
