#pragma once

// What the machine lets this process use, and its signals.

#include <functional>

namespace arenite::cases {

/// OMP_NUM_THREADS if it is set, or else the cores that affinity and control group allow.
int default_threads();

/// Bytes: this rank's share of the machine's or the control group's, within `ulimit -v`.
double usable_memory();

/// Bytes that the process has held at most.
double peak_memory();

/// Runs `work` with at most this many OpenMP threads, also inside libraries that ask for more,
/// and with BLAS on one.
void with_threads(int threads, const std::function<void()>& work);

/// From now on SIGINT and SIGTERM only ask for a stop. A later second SIGINT ends the process.
void catch_stop_signals();
bool stop_requested();

/// Unwinds a stage after a signal. It is no std::exception, so that stages do not catch it.
struct Interrupted {};

}  // namespace arenite::cases
