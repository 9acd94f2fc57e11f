#pragma once

// The BLAS under CHOLMOD, UMFPACK and deal.II. The system chooses it as the program starts: one of
// OpenBLAS's three builds, or another library that has none of OpenBLAS's own functions.

#include <dlfcn.h>
#include <omp.h>

#include <cstdlib>
#include <mutex>

namespace arenite::blas {

/// Null unless the system's BLAS has it.
template <class Type>
Type* openblas_symbol(const char* name) {
  return reinterpret_cast<Type*>(dlsym(RTLD_DEFAULT, name));
}

/// In the order of openblas_get_parallel.
enum class Build { serial, pthreads, openmp, not_openblas };

inline Build loaded_build() {
  static auto* const get = openblas_symbol<int()>("openblas_get_parallel");
  return get != nullptr ? static_cast<Build>(get()) : Build::not_openblas;
}

/// The pthreads build starts a spinning thread for each core as it is loaded, before main.
inline void end_own_threads() {
  static std::once_flag once;
  std::call_once(once, [] {
    if (loaded_build() != Build::pthreads) return;
    openblas_symbol<void(int)>("openblas_set_num_threads")(1);
    if (auto* shut_down = openblas_symbol<int()>("blas_thread_shutdown_")) {
      shut_down();
      // Any later openblas_set_num_threads would start this many again, even if asked for one.
      if (int* pool = openblas_symbol<int>("blas_num_threads")) *pool = 1;
    }
  });
}

/// Must live round every call that may reach BLAS. It keeps the call on its own thread, so that
/// its bits do not depend on the thread count, and lets several threads make such calls at once.
class OneThread {
 public:
  OneThread() {
    end_own_threads();
    // The serial build hands out its buffers without a lock, so calls must take turns.
    static std::recursive_mutex turns;
    if (loaded_build() == Build::serial) turn_ = std::unique_lock(turns);
    // CHOLMOD asks OpenMP for four threads, whatever the user allows.
    omp_set_max_active_levels(0);
    // The OpenMP build cuts its work into this many pieces, which wait for each other.
    omp_set_num_threads(1);
  }
  ~OneThread() {
    omp_set_num_threads(threads_);
    omp_set_max_active_levels(levels_);
  }
  OneThread(const OneThread&) = delete;
  OneThread& operator=(const OneThread&) = delete;

 private:
  int threads_ = omp_get_max_threads();
  int levels_ = omp_get_max_active_levels();
  std::unique_lock<std::recursive_mutex> turn_;
};

/// Makes OpenBLAS use the kernels of a processor, such as "Haswell", in place of those that it
/// chose as it was loaded. Call it before any other thread works.
inline void use_kernels_of(const char* processor) {
  auto* const forget = openblas_symbol<void()>("gotoblas_dynamic_quit");
  auto* const choose = openblas_symbol<void()>("gotoblas_dynamic_init");
  if (forget == nullptr || choose == nullptr) return;
  end_own_threads();
  setenv("OPENBLAS_CORETYPE", processor, 1);
  forget();
  choose();
}

}  // namespace arenite::blas
