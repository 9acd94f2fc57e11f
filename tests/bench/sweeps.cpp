// Contact updates a second of the rigid solver on one and two threads, beside a plain sweep.

#include <fmt/format.h>
#include <omp.h>

#include <algorithm>
#include <array>
#include <ctime>

#include "dem/specimen/tiling.hpp"
#include "tests/dem/rigid/plain_sweeps.hpp"
#include "tests/dem/specimens.hpp"

namespace arenite::tests {
namespace {

constexpr int timed_sweeps = 200;
constexpr int timed_rounds = 3;

/// One thread is timed by its own use of the processor, which other programs disturb less.
template <class Work>
double seconds_of(int threads, const Work& work) {
  const auto now = [&] {
    timespec time{};
    clock_gettime(threads == 1 ? CLOCK_THREAD_CPUTIME_ID : CLOCK_MONOTONIC, &time);
    return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
  };
  omp_set_num_threads(threads);
  const double start = now();
  work();
  return now() - start;
}

/// The solver's time includes its colouring, its batches and its check of the residual.
template <int dim>
void compare_sweeps(int copies, double rolling_friction) {
  std::array<int, dim> counts{};
  counts.fill(copies);
  const dem::ContactProblem<dim> problem =
      shaken_problem(dem::tile(resting_beads<dim>(), counts), 0.4, rolling_friction);
  dem::ContactSolver<dim> solver;
  std::array<double, 3> best{HUGE_VAL, HUGE_VAL, HUGE_VAL};
  double residual = 0;
  dem::SolveReport report;
  for (int round = 0; round < timed_rounds; ++round) {
    PlainSweeps<dim> plain(problem);
    best[0] = std::min(best[0], seconds_of(1, [&] {
                         for (int sweep = 0; sweep < timed_sweeps; ++sweep) plain.sweep();
                       }));
    residual = plain.template sweep<false>();
    for (const int threads : {1, 2}) {
      dem::ContactProblem<dim> copy = problem;
      best[threads] =
          std::min(best[threads],
                   seconds_of(threads, [&] { report = solver.solve(copy, 0, timed_sweeps); }));
    }
  }
  const double millions = 1e-6 * report.contacts * timed_sweeps;
  fmt::print("| {}D | {} | {} | {:.0f} | {:.0f} | {:.0f} | {:.1f} | {:.1e} | {:.1e} |\n", dim,
             report.contacts, rolling_friction, millions / best[0], millions / best[1],
             millions / best[2], best[0] / best[1], residual, report.residual);
}

}  // namespace
}  // namespace arenite::tests

int main() {
  fmt::print(
      "Million contact updates a second, the best of {} rounds of {} sweeps, and the residuals "
      "after them.\n\n"
      "| | contacts | rolling friction | plain | 1 thread | 2 threads | 1 thread over plain | "
      "plain residual | residual |\n"
      "|---|---|---|---|---|---|---|---|---|\n",
      arenite::tests::timed_rounds, arenite::tests::timed_sweeps);
  arenite::tests::compare_sweeps<2>(3, 0);
  arenite::tests::compare_sweeps<2>(3, 0.1);
  arenite::tests::compare_sweeps<2>(9, 0);
  arenite::tests::compare_sweeps<3>(3, 0);
  arenite::tests::compare_sweeps<3>(3, 0.1);
}
