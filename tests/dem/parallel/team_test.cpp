#include "dem/parallel/team.hpp"

#include <boost/test/unit_test.hpp>

#include "dem/parallel/mail.hpp"

namespace arenite::tests {

BOOST_AUTO_TEST_SUITE(team)

BOOST_AUTO_TEST_CASE(each_task_is_done_once_between_two_meetings) {
  const int usual_threads = omp_get_max_threads();
  for (const auto& [threads, tasks] : {std::pair(1, 5), {2, 1}, {3, 2}, {3, 20}, {7, 64}}) {
    omp_set_num_threads(threads);
    std::vector<std::atomic<int>> done(tasks);
    int rounds = 0;
    bool even = true;
    dem::Team team;
    team.run(tasks, [&](std::size_t thread) {
      while (rounds < 200) {
        team.share(thread, [&](std::size_t task) { ++done[task]; });
        team.meet([&] {
          ++rounds;
          for (const std::atomic<int>& count : done) even = even && count == rounds;
        });
      }
    });
    BOOST_TEST(even);
    BOOST_TEST(rounds == 200);
  }
  omp_set_num_threads(usual_threads);
}

BOOST_AUTO_TEST_CASE(mail_arrives_in_the_order_of_its_senders) {
  dem::Mail<int> mail(4);
  dem::for_tasks(4, [&](std::size_t sender) {
    for (int k = 0; k < 3; ++k) mail.bundle(sender, k % 2).push_back(10 * sender + k);
  });
  mail.deliver();
  BOOST_TEST((mail.take(0) == std::vector{0, 2, 10, 12, 20, 22, 30, 32}));
  BOOST_TEST((mail.take(1) == std::vector{1, 11, 21, 31}));
  BOOST_TEST(mail.take(3).empty());
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
