#pragma once

// What the machine lets this process use.

#include <functional>
#include <string>

#include "app/runner/run/stopping.hpp"

namespace arenite::app {

/// OMP_NUM_THREADS if it is set, or else the cores that affinity and control group allow.
int default_threads();

/// Bytes: this rank's share of the machine's or the control group's, within `ulimit -v`.
double usable_memory();

/// Bytes that the process has held at most.
double peak_memory();

/// Runs `work` with at most this many OpenMP threads, also inside libraries that ask for more,
/// and with BLAS on one.
void with_threads(int threads, const std::function<void()>& work);

/// Makes all code that suits itself to the processor compute as on any other that has this one of
/// dem::instruction_sets(): the grains' kernels, OpenBLAS and Eigen. Call it before any work.
void pin_instruction_set(const std::string& name);

}  // namespace arenite::app
