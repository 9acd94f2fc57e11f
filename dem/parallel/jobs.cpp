// The first rank opens a round on channel 0. Each thread of another rank then asks for jobs on a
// channel of its own, with the reply to its last one, until an empty message says that none is
// left. The rank closes its round on channel 0. The last number of a message is its header.

#include "dem/parallel/jobs.hpp"

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <exception>
#include <map>
#include <optional>
#include <stdexcept>
#include <thread>

#include "dem/parallel/clock.hpp"
#include "dem/parallel/ranks.hpp"
#include "dem/parallel/spare_threads.hpp"

namespace arenite::dem {
namespace {

enum class JobEnd : std::uint8_t { none_yet, done, bad_input, failed };

std::map<std::string, JobFunction>& job_kinds() {
  static std::map<std::string, JobFunction> kinds;
  return kinds;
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

struct ThreadShares {
  std::atomic<int> busy_workers;
  std::atomic<int> spare_threads = 0;
};

thread_local ThreadShares* own_shares = nullptr;

/// Each worker is a thread outside OpenMP with a pool of its own, as nested parallel regions would
/// start their threads anew each time.
void divide_threads(int workers, const std::function<void(int)>& work) {
  const int threads = omp_get_max_threads();
  // OpenMP would count this thread's idle pool, and stop spinning as if cores were short.
  omp_pause_resource_all(omp_pause_soft);
  ThreadShares shares{workers};
  std::vector<std::jthread> leaders;
  leaders.reserve(workers);
  for (int worker = 0; worker < workers; ++worker) {
    const int share = threads / workers + (worker < threads % workers ? 1 : 0);
    const auto lead = [=, &work, &shares] {
      own_shares = &shares;
      omp_set_num_threads(share);
      work(worker);
      --shares.busy_workers;
      shares.spare_threads += omp_get_max_threads();
    };
    leaders.emplace_back([=] { with_thread_limit(threads, lead); });
  }
}

/// Calls work(worker) on up to `most` workers, each of which keeps its own loops to itself.
void side_by_side(int most, bool divides_threads, const std::function<void(int)>& work) {
  const int workers = omp_in_parallel() != 0 ? 1 : std::min(most, omp_get_max_threads());
  std::optional<SharedWork> shared;
  if (most > 1) shared.emplace();
  if (workers <= 1) return work(0);
  // OMP_PROC_BIND would bind all the pools to the same cores.
  if (divides_threads && omp_get_proc_bind() == omp_proc_bind_false) {
    return divide_threads(workers, work);
  }
#pragma omp parallel num_threads(workers)
  {
    omp_set_num_threads(1);
    work(omp_get_thread_num());
  }
}

class JobRound {
 public:
  explicit JobRound(const Jobs& jobs) : jobs_(jobs), errors_(jobs.count) {}

  void work_here() {
    while (const auto job = take()) attempt(*job, [&] { jobs_.run_here(*job); });
  }

  void deal_to_other_ranks(int most_at_once) {
    std::vector<double> opening{static_cast<double>(most_at_once),
                                jobs_.divides_threads ? 1.0 : 0.0};
    append_text(opening, jobs_.kind);
    for (int rank = 1; rank < rank_count(); ++rank) send_message(rank, 0, opening);
    std::map<std::pair<int, int>, std::size_t> dealt;
    for (int busy_ranks = rank_count() - 1; busy_ranks > 0;) {
      const Message message = receive_message(any_sender, any_channel);
      if (message.channel == 0) {
        --busy_ranks;
        continue;
      }
      std::size_t& job = dealt[{message.sender, message.channel}];
      attempt(job, [&] { take_answer(job, message.numbers); });
      send_message(message.sender, message.channel, next_request(job));
    }
  }

  void throw_first_error() const {
    for (const std::exception_ptr& error : errors_) {
      if (error) std::rethrow_exception(error);
    }
  }

 private:
  std::optional<std::size_t> take() {
    const std::size_t job = next_++;
    return job < jobs_.count ? std::optional(job) : std::nullopt;
  }

  bool attempt(std::size_t job, const std::function<void()>& work) {
    try {
      work();
      return true;
    } catch (...) {
      errors_[job] = std::current_exception();
      return false;
    }
  }

  void take_answer(std::size_t job, std::span<const double> answer) const {
    const auto end = static_cast<JobEnd>(static_cast<int>(answer.back()));
    answer = answer.first(answer.size() - 1);
    if (end == JobEnd::bad_input) throw std::invalid_argument(take_text(answer));
    if (end == JobEnd::failed) throw std::runtime_error(take_text(answer));
    if (end == JobEnd::done) jobs_.take_reply(job, answer);
  }

  std::vector<double> next_request(std::size_t& dealt_job) {
    std::vector<double> request;
    while (const auto job = take()) {
      if (!attempt(*job, [&] { request = jobs_.make_request(*job); })) continue;
      dealt_job = *job;
      request.push_back(1);
      break;
    }
    return request;
  }

  const Jobs& jobs_;
  std::vector<std::exception_ptr> errors_;
  std::atomic<std::size_t> next_ = 0;
};

std::vector<double> answer_job(const std::string& kind, std::span<const double> request) {
  std::vector<double> answer;
  JobEnd end = JobEnd::done;
  try {
    answer = job_kinds().at(kind)(request);
  } catch (const std::exception& error) {
    const bool bad_input = dynamic_cast<const std::invalid_argument*>(&error) != nullptr;
    end = bad_input ? JobEnd::bad_input : JobEnd::failed;
    append_text(answer, error.what());
  }
  answer.push_back(static_cast<double>(end));
  return answer;
}

void ask_for_jobs(const std::string& kind, int channel) {
  std::vector<double> answer{static_cast<double>(JobEnd::none_yet)};
  while (true) {
    send_message(0, channel, answer);
    std::vector<double> request = receive_message(0, channel).numbers;
    if (request.empty()) return;
    request.pop_back();
    answer = answer_job(kind, request);
  }
}

}  // namespace

RegisterJob::RegisterJob(const std::string& kind, JobFunction function) {
  job_kinds()[kind] = std::move(function);
}

void with_thread_limit(int threads, const std::function<void()>& work) {
  std::exception_ptr error;
  // CHOLMOD asks for a fixed number of threads, which only a thread limit overrules.
#pragma omp teams num_teams(1) thread_limit(threads) shared(error, work)
  error = try_with_threads(threads, work);
  if (error) std::rethrow_exception(error);
}

void take_spare_threads() {
  if (own_shares == nullptr || omp_get_level() > 0) return;
  int spare = own_shares->spare_threads;
  const int taken = (spare + own_shares->busy_workers - 1) / own_shares->busy_workers;
  if (taken > 0 && own_shares->spare_threads.compare_exchange_strong(spare, spare - taken))
    omp_set_num_threads(omp_get_max_threads() + taken);
}

void run_jobs(const Jobs& jobs) {
  static std::atomic<bool> ranks_are_busy = false;
  const bool spreads = rank_count() > 1 && own_rank() == 0 && jobs.count > 1 &&
                       !jobs.kind.empty() && !ranks_are_busy.exchange(true);
  const std::size_t ranks = spreads ? rank_count() : 1;
  const int most_at_once =
      static_cast<int>(std::min<std::size_t>(jobs.most_at_once, (jobs.count + ranks - 1) / ranks));
  JobRound round(jobs);
  std::thread dealer;
  if (spreads) dealer = std::thread([&] { round.deal_to_other_ranks(most_at_once); });
  side_by_side(most_at_once, jobs.divides_threads, [&](int) { round.work_here(); });
  if (spreads) {
    dealer.join();
    ranks_are_busy = false;
  }
  round.throw_first_error();
}

void serve_jobs() {
  while (true) {
    const std::vector<double> opening = receive_message(0, 0).numbers;
    if (opening.empty()) return;
    std::span<const double> rest = std::span(opening).subspan(2);
    const std::string kind = take_text(rest);
    side_by_side(static_cast<int>(opening[0]), opening[1] != 0,
                 [&](int thread) { ask_for_jobs(kind, thread + 1); });
    send_message(0, 0, {});
  }
}

void append_text(std::vector<double>& numbers, const std::string& text) {
  numbers.push_back(static_cast<double>(text.size()));
  numbers.insert(numbers.end(), text.begin(), text.end());
}

std::string take_text(std::span<const double>& numbers) {
  const auto letters = numbers.subspan(1, static_cast<std::size_t>(numbers[0]));
  numbers = numbers.subspan(1 + letters.size());
  return {letters.begin(), letters.end()};
}

}  // namespace arenite::dem
