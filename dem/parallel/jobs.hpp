#pragma once

// Independent jobs, one to a thread, and under an MPI launcher also on the other ranks.

#include <cstddef>
#include <functional>
#include <limits>
#include <span>
#include <string>
#include <vector>

namespace arenite::dem {

using JobFunction = std::function<std::vector<double>(std::span<const double> request)>;

/// A constant of this type makes a kind of job known to all ranks, which run the same program.
struct RegisterJob {
  RegisterJob(const std::string& kind, JobFunction function);
};

/// Both ways of doing a job must have the same effect. Any thread may call these functions, but
/// each job is done once, in one way.
struct Jobs {
  std::size_t count = 0;
  std::function<void(std::size_t job)> run_here;
  /// The registered kind that does a job on another rank; if empty, all stay here.
  std::string kind = {};
  std::function<std::vector<double>(std::size_t job)> make_request = {};
  std::function<void(std::size_t job, std::span<const double> reply)> take_reply = {};
  int most_at_once = std::numeric_limits<int>::max();  ///< on one rank
  /// Whether jobs that are fewer than the threads divide them all, in place of taking one each.
  bool divides_threads = false;
};

/// Runs `work` with at most this many OpenMP threads, also inside libraries that ask for more.
/// The calling thread must be in no OpenMP construct.
void with_thread_limit(int threads, const std::function<void()>& work);

/// Starts the jobs in their order, and waits for all. A rank that runs one at a time gives it all
/// its threads. Jobs within jobs stay on their rank. If any throw, this throws what the first did.
void run_jobs(const Jobs& jobs);

/// What every rank but the first does, until the first one's Ranks ends.
void serve_jobs();

/// Texts as part of a request or a reply.
void append_text(std::vector<double>& numbers, const std::string& text);
std::string take_text(std::span<const double>& numbers);

}  // namespace arenite::dem
