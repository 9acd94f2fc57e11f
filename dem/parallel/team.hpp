#pragma once

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <thread>
#include <vector>

#include "dem/parallel/clock.hpp"

namespace arenite::dem {

/// Threads that stay together for many short phases, and meet without a call into the kernel. One
/// that has waited long gives its core away, so more threads than cores still get on.
class Team {
 public:
  /// Calls work(thread) on each thread, with no more threads than a phase has tasks.
  template <class Work>
  void run(std::size_t tasks, const Work& work) {
    claims_.resize(tasks);
    size_ = 1;
    if (tasks == 1) return work(0);
    finish_seconds_ = 0;
    {
      const SharedWork shared;
      // The whole pool starts, as the runtime would end the threads that a smaller team left out.
#pragma omp parallel
      {
#pragma omp single
        size_ = std::min<std::size_t>(omp_get_num_threads(), tasks);
        if (const std::size_t thread = omp_get_thread_num(); thread < size_) work(thread);
      }
    }
    shared_seconds -= finish_seconds_;
  }

  /// Where a thread's own run of these tasks begins, and the one before it ends.
  [[nodiscard]] std::size_t first_task(std::size_t thread, std::size_t tasks) const {
    return tasks * thread / size_;
  }

  /// Once between two meetings: calls do_task(task) on the thread's own tasks, and then on what the
  /// next threads have left of theirs, from the other end. The order turns round at each meeting,
  /// so that a thread begins with what is still in its caches.
  template <class DoTask>
  void share(std::size_t thread, const DoTask& do_task) {
    constexpr std::size_t most_helped = 4;
    const std::size_t tasks = claims_.size();
    const unsigned mark = round_.load(std::memory_order_relaxed) + 1;
    const auto count_of = [&](std::size_t owner) {
      return first_task(owner + 1, tasks) - first_task(owner, tasks);
    };
    const auto take = [&](std::size_t owner, std::size_t turn) {
      const std::size_t task =
          mark % 2 == 1 ? first_task(owner, tasks) + turn : first_task(owner + 1, tasks) - 1 - turn;
      std::atomic_ref claim(claims_[task].mark);
      if (size_ > 1 && claim.exchange(mark, std::memory_order_relaxed) == mark) return false;
      do_task(task);
      return true;
    };
    std::size_t turn = 0;
    while (turn < count_of(thread) && take(thread, turn)) ++turn;
    for (std::size_t k = 1; k < std::min(size_, most_helped + 1); ++k) {
      const std::size_t other = (thread + k) % size_;
      turn = count_of(other);
      while (turn > 1 && take(other, turn - 1)) --turn;
    }
  }

  /// Once all have arrived, the first thread runs `finish` before any goes on. So what that reads
  /// and writes stays in one core's cache.
  template <class Finish>
  void meet(const Finish& finish) {
    if (claims_.size() == 1) return finish();
    const unsigned round = round_.load(std::memory_order_relaxed);
    if (omp_get_thread_num() != 0) {
      arrived_.fetch_add(1, std::memory_order_release);
      return wait_until([&] { return round_.load(std::memory_order_acquire) != round; });
    }
    wait_until([&] { return arrived_.load(std::memory_order_acquire) == size_ - 1; });
    arrived_.store(0, std::memory_order_relaxed);
    const Stopwatch clock;
    finish();
    finish_seconds_ += clock.seconds();
    round_.store(round + 1, std::memory_order_release);
  }

 private:
  struct alignas(64) Claim {
    unsigned mark = 0;
  };

  template <class Condition>
  static void wait_until(const Condition& is_met) {
    constexpr long patience = 20000;
    for (long tries = 0; !is_met(); ++tries) {
      if (tries > patience) std::this_thread::yield();
    }
  }

  alignas(64) std::atomic<std::size_t> arrived_{0};
  alignas(64) double finish_seconds_ = 0;
  alignas(64) std::atomic<unsigned> round_{0};
  std::size_t size_ = 1;
  std::vector<Claim> claims_;
};

}  // namespace arenite::dem
