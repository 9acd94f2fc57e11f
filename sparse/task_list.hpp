#pragma once

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <thread>
#include <vector>

#include "timing/clock.hpp"

namespace arenite::sparse {

/// Tasks that threads take in their order. A task may wait for earlier ones, which are all under
/// way by then.
class TaskList {
 public:
  /// Tasks tell of their progress through so many counters.
  explicit TaskList(std::size_t counters = 0) : counters_(counters) {}

  /// Calls work(task) for each of [0, count), and throws what any of them threw. `chain` is the
  /// share of the work that threads cannot share; with 1, the caller's thread does it all.
  template <class Work>
  void run(std::size_t count, double chain, const Work& work) {
    if (count <= 1) chain = 1;
    const double shared_before = timing::shared_seconds;
    const timing::Stopwatch clock;
    std::atomic<std::size_t> next = 0;
    std::exception_ptr failure;
#pragma omp parallel if (chain < 1 && omp_in_parallel() == 0)
    try {
      for (std::size_t task = next++; task < count && !stopped_; task = next++) work(task);
    } catch (...) {
      if (!stopped_.exchange(true)) failure = std::current_exception();
    }
    timing::shared_seconds = shared_before + (1 - chain) * clock.seconds();
    if (failure) std::rethrow_exception(failure);
  }

  /// Calls work(begin, end) on pieces of [0, count), which need no order.
  template <class Work>
  static void run_pieces(std::size_t count, std::size_t piece, const Work& work) {
    TaskList().run((count + piece - 1) / piece, 0, [&](std::size_t task) {
      work(task * piece, std::min(count, (task + 1) * piece));
    });
  }

  void advance(std::size_t counter) {
    counters_[counter].fetch_add(1, std::memory_order_release);
  }

  /// Gives the task up, by an exception, if another has failed.
  void wait_for(std::size_t counter, unsigned value = 1) const {
    constexpr long patience = 2000;
    for (long tries = 0; counters_[counter].load(std::memory_order_acquire) < value; ++tries) {
      if (stopped_) throw GivenUp();
      if (tries > patience) std::this_thread::yield();
    }
  }

 private:
  struct GivenUp : std::exception {};

  std::vector<std::atomic<unsigned>> counters_;
  std::atomic<bool> stopped_ = false;
};

}  // namespace arenite::sparse
