#pragma once

#include <atomic>
#include <thread>

namespace arenite::dem {

/// Lets the threads of a step meet without a call into the kernel. A thread that has waited long
/// gives its core away, so more threads than cores still get on.
class SpinBarrier {
 public:
  /// The last of `threads` to arrive runs `finish` before any goes on.
  template <class Finish>
  void meet(int threads, const Finish& finish) {
    const unsigned round = round_.load(std::memory_order_relaxed);
    if (arrived_.fetch_add(1, std::memory_order_acq_rel) == threads - 1) {
      finish();
      arrived_.store(0, std::memory_order_relaxed);
      round_.store(round + 1, std::memory_order_release);
      return;
    }
    constexpr long patience = 20000;
    for (long tries = 0; round_.load(std::memory_order_acquire) == round; ++tries) {
      if (tries > patience) std::this_thread::yield();
    }
  }

 private:
  alignas(64) std::atomic<int> arrived_{0};
  alignas(64) std::atomic<unsigned> round_{0};
};

}  // namespace arenite::dem
