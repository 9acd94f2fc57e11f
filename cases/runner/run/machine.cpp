#include "cases/runner/run/machine.hpp"

#include <dlfcn.h>
#include <omp.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <csignal>
#include <cstdlib>
#include <ctime>
#include <exception>
#include <filesystem>
#include <fstream>
#include <limits>
#include <string>

#include "dem/parallel/ranks.hpp"

namespace arenite::cases {
namespace {

/// Whole seconds on the monotonic clock, plus one; 0 before any signal.
std::atomic<long> first_signal_time = 0;

void on_stop_signal(int signal) {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  long first = 0;
  if (first_signal_time.compare_exchange_strong(first, now.tv_sec + 1)) return;
  // A wrapper may pass one signal on twice, so only a late repeat counts as impatience.
  if (signal == SIGINT && now.tv_sec > first) _exit(1);
}

/// The least limit in a file of the process's control group and of those above it. The file holds
/// a number, or a number and its divisor.
double control_group_limit(const std::string& name) {
  std::filesystem::path group = "/";
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    if (line.starts_with("0::/")) group = line.substr(3);
  }
  double limit = std::numeric_limits<double>::infinity();
  for (;; group = group.parent_path()) {
    std::ifstream file("/sys/fs/cgroup" / group.relative_path() / name);
    double amount = 0;
    double divisor = 0;
    if (file >> amount) limit = std::min(limit, file >> divisor ? amount / divisor : amount);
    if (!group.has_relative_path()) return limit;
  }
}

/// OpenBLAS starts a spinning thread for each core as it is loaded, before main.
void stop_blas_threads() {
  if (void* set = dlsym(RTLD_DEFAULT, "openblas_set_num_threads")) {
    reinterpret_cast<void (*)(int)>(set)(1);
  }
  if (void* shut_down = dlsym(RTLD_DEFAULT, "blas_thread_shutdown_")) {
    reinterpret_cast<int (*)()>(shut_down)();
    // Any later openblas_set_num_threads would start this many again, even if asked for one.
    if (void* pool = dlsym(RTLD_DEFAULT, "blas_num_threads")) *static_cast<int*>(pool) = 1;
  }
}

std::exception_ptr try_with_threads(int threads, const std::function<void()>& work) {
  try {
    omp_set_dynamic(0);
    omp_set_max_active_levels(1);
    omp_set_num_threads(threads);
    work();
    return nullptr;
  } catch (...) {
    return std::current_exception();
  }
}

}  // namespace

int default_threads() {
  if (std::getenv("OMP_NUM_THREADS") != nullptr) return omp_get_max_threads();
  double cores = std::min<double>(std::ceil(control_group_limit("cpu.max")), omp_get_num_procs());
  // Ranks that the launcher has not bound to cores of their own must share the machine.
  if (const char* ranks = std::getenv("OMPI_COMM_WORLD_LOCAL_SIZE")) {
    const auto all_cores = static_cast<double>(sysconf(_SC_NPROCESSORS_ONLN));
    cores = std::min(cores, all_cores / std::max(std::strtod(ranks, nullptr), 1.0));
  }
  return static_cast<int>(std::max(cores, 1.0));
}

double usable_memory() {
  const auto pages = static_cast<double>(sysconf(_SC_PHYS_PAGES));
  const double shared = std::min(pages * static_cast<double>(sysconf(_SC_PAGESIZE)),
                                 control_group_limit("memory.max"));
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
  stop_blas_threads();
  std::exception_ptr error;
  // CHOLMOD asks for a fixed number of threads, which only a thread limit overrules.
#pragma omp teams num_teams(1) thread_limit(threads) shared(error, work)
  error = try_with_threads(threads, work);
  if (error) std::rethrow_exception(error);
}

void catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = on_stop_signal;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  // A closed pipe must not end a long run, and a file size limit is better told as an error.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

bool stop_requested() {
  return first_signal_time.load(std::memory_order_relaxed) != 0;
}

}  // namespace arenite::cases
