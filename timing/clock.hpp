#pragma once

// How much of a run more cores could not shorten.

#include <chrono>

namespace arenite::timing {

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(Clock::now() - start_).count();
  }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

/// What the calling thread has spent so far in work that threads can share, however many there are.
inline thread_local double shared_seconds = 0;

/// Counts its own lifetime as shared, in place of whatever is counted within it.
class SharedWork {
 public:
  SharedWork() = default;
  ~SharedWork() { shared_seconds = before_ + clock_.seconds(); }
  SharedWork(const SharedWork&) = delete;
  SharedWork& operator=(const SharedWork&) = delete;

 private:
  double before_ = shared_seconds;
  Stopwatch clock_;
};

}  // namespace arenite::timing
