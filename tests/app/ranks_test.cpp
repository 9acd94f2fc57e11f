#include <set>

#include "tests/app/drills.hpp"

namespace arenite::tests {
namespace {

const std::string swept_walks = walk_case + R"(
  [sweep]
  row.grains = [10, 20, 30]
  walk_2.fail_at = [4, 99]
  seeds = 3
  [[analysis]]
  kind = "mean"
  results = ["walk_2.speed"]
  against = "row.grains"
)";

}  // namespace

BOOST_AUTO_TEST_SUITE(ranks)

BOOST_FIXTURE_TEST_CASE(a_sweep_gives_the_same_results_and_failures_as_one_process, Drill) {
  const Run alone = run_text(swept_walks);
  launcher = two_ranks;
  const Run spread = run_text(swept_walks, {}, {"--threads", "2"});
  BOOST_TEST_REQUIRE(spread.says("9 of 18 members failed"), spread.output);
  BOOST_TEST(spread.status == 1);
  BOOST_TEST(spread.number("/run/ranks") == 2);
  BOOST_TEST(spread.text("/results") == alone.text("/results"));
  BOOST_TEST(spread.text("/members") == alone.text("/members"));
  std::set<double> workers;
  for (const auto& member : std::filesystem::directory_iterator(spread.folder / "members")) {
    workers.insert(Run{.summary = file_bytes(member.path() / "summary.json")}.number("/run/rank"));
  }
  BOOST_TEST(workers.size() == 2);
}

BOOST_FIXTURE_TEST_CASE(a_stopped_sweep_resumes_without_a_launcher, Drill) {
  const Words no_failures{"walk_2.fail_at=99"};
  const Run unbroken = run_text(swept_walks, no_failures);
  launcher = two_ranks;
  environment = {"DRILL_SIGNAL=walk_2 3 15"};
  const Run stopped = run_text(swept_walks, no_failures);
  BOOST_TEST_REQUIRE(stopped.text("/run/status") == "interrupted", stopped.output);
  launcher.clear();
  environment.clear();
  const Run resumed = run_text(swept_walks, no_failures, {"--out", stopped.folder, "--resume"});
  BOOST_TEST(resumed.text("/members") == unbroken.text("/members"));
}

BOOST_FIXTURE_TEST_CASE(a_plain_case_and_a_faulty_one_end_on_all_ranks, Drill) {
  launcher = two_ranks;
  BOOST_TEST(run_text(formula_case).result("formula.y") == 10);
  expect_refusal(run_text(formula_case, {"formula.pressure=-1"}), {"formula.pressure"});
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
