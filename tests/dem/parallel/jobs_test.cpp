#include "dem/parallel/jobs.hpp"

#include <omp.h>

#include <boost/test/unit_test.hpp>
#include <latch>
#include <stdexcept>
#include <thread>

#include "dem/parallel/spare_threads.hpp"

namespace arenite::tests {
namespace {

struct ThreeThreads {
  const int before = omp_get_max_threads();
  ThreeThreads() { omp_set_num_threads(3); }
  ~ThreeThreads() { omp_set_num_threads(before); }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(jobs, ThreeThreads)

BOOST_AUTO_TEST_CASE(each_runs_once_and_only_a_lone_one_gets_all_threads) {
  std::vector<int> threads(7);
  dem::Jobs jobs{threads.size(), [&](std::size_t job) { threads[job] += omp_get_max_threads(); }};
  dem::run_jobs(jobs);
  BOOST_TEST(threads == std::vector<int>(7, 1));
  jobs.most_at_once = 1;
  dem::run_jobs(jobs);
  BOOST_TEST(threads == std::vector<int>(7, 4));
}

BOOST_AUTO_TEST_CASE(few_jobs_can_divide_the_threads) {
  std::vector<int> teams(2);
  std::latch both_have_started(2);
  dem::Jobs jobs{teams.size(), [&](std::size_t job) {
                   both_have_started.arrive_and_wait();
#pragma omp parallel
#pragma omp single
                   teams[job] = omp_get_num_threads();
                 }};
  jobs.divides_threads = true;
  dem::run_jobs(jobs);
  BOOST_TEST(teams[0] * teams[1] == (omp_get_proc_bind() == omp_proc_bind_false ? 2 : 1));
  BOOST_TEST(omp_get_max_threads() == 3);
}

BOOST_AUTO_TEST_CASE(the_last_job_takes_over_the_idle_threads) {
  int most = 0;
  std::latch both_have_started(2);
  dem::Jobs jobs{2, [&](std::size_t job) {
                   both_have_started.arrive_and_wait();
                   for (int tries = 0; job == 1 && most < 3 && tries < 10000; ++tries) {
                     std::this_thread::sleep_for(std::chrono::milliseconds(1));
                     dem::take_spare_threads();
                     most = omp_get_max_threads();
                   }
                 }};
  jobs.divides_threads = true;
  dem::run_jobs(jobs);
  BOOST_TEST(most == (omp_get_proc_bind() == omp_proc_bind_false ? 3 : 1));
}

BOOST_AUTO_TEST_CASE(the_error_is_that_of_the_first_job_that_failed) {
  const dem::Jobs jobs{20, [](std::size_t job) {
                         if (job >= 5) throw std::runtime_error(std::to_string(job));
                       }};
  BOOST_CHECK_EXCEPTION(dem::run_jobs(jobs), std::runtime_error,
                        [](const auto& error) { return error.what() == std::string("5"); });
}

BOOST_AUTO_TEST_CASE(texts_travel_as_numbers) {
  std::vector<double> numbers;
  dem::append_text(numbers, "béton");
  dem::append_text(numbers, "");
  std::span<const double> rest = numbers;
  BOOST_TEST(dem::take_text(rest) == "béton");
  BOOST_TEST(dem::take_text(rest).empty());
  BOOST_TEST(rest.empty());
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
