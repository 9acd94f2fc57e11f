#include <cmath>

#include "io/results/results_file.hpp"
#include "tests/app/drills.hpp"

namespace arenite::tests {
namespace {

const std::string grid_case = formula_case + R"(
  [sweep]
  formula.pressure = ["100 Pa", "10 kPa", "1 MPa"]
  "formula.factor" = [1, 3]
  seeds = 2
  [[analysis]]
  kind = "mean"
  results = ["formula.y"]
  power_law = true
)";

std::string members_results(const Run& run) {
  std::string text = run.text("/results");
  for (std::size_t i = 0; i < run.count("/members"); ++i) {
    text += run.text("/members/" + std::to_string(i) + "/results");
  }
  return text;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(sweeps, Drill, *boost::unit_test::tolerance(1e-12))

BOOST_AUTO_TEST_CASE(a_grid_gives_a_curve_for_each_value_of_the_other_key) {
  const Run run = run_text(grid_case + R"(
    [[expect]]
    result = "formula.y"
    where = {formula.pressure = 1e4, "formula.factor" = 3}
    value = 300
    [[expect]]
    result = "mean.y_2_exponent"
    min = 0.6
  )");
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.count("/members") == 12);
  BOOST_TEST(run.number("/members/7/values/formula.pressure") == 1e4);
  BOOST_TEST(run.number("/members/7/seed") == 2);
  BOOST_TEST(run.number("/members/7/results/formula/y") == 300);
  BOOST_TEST(run.result("mean.y_1_first") == 10);
  BOOST_TEST(run.result("mean.y_2_last") == 3000);
  BOOST_TEST(run.result("mean.y_2_ratio") == 100);
  BOOST_TEST(run.result("mean.y_2_exponent") == 0.5);
  BOOST_TEST(run.text("/expectations/0/met") == "true");
  BOOST_TEST(run.text("/expectations/1/met") == "false");
  BOOST_TEST(run.number("/expectations/1/value") == 0.5);
  BOOST_TEST(std::filesystem::exists(run.folder / "curves/mean.y_2.csv"));
  BOOST_TEST(this->run(run.folder / "members/008/case.resolved.toml").result("formula.y") == 300);
  BOOST_TEST(members_results(this->run(run.folder / "case.resolved.toml")) == members_results(run));
}

BOOST_AUTO_TEST_CASE(a_held_out_member_runs_once_and_no_mean_sees_it) {
  const std::string text = grid_case + R"(
    [[sweep.held_out]]
    formula.pressure = "100 Pa"
    formula.factor = 7
  )";
  const Run run = run_text(text, {"sweep.held_out.1.formula.factor=5"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.count("/members") == 13);
  BOOST_TEST(run.text("/members/12/name") == "held_out_1");
  BOOST_TEST(run.number("/members/12/seed") == 3);
  BOOST_TEST(run.number("/members/12/results/formula/y") == 50);
  BOOST_TEST(run.text("/results") == run_text(grid_case).text("/results"));
  BOOST_TEST(members_results(this->run(run.folder / "case.resolved.toml")) == members_results(run));
  BOOST_TEST(run_text(text, {"sweep.held_out.1.seed=9"}).number("/members/12/seed") == 9);
  BOOST_TEST(run_text(text, {"sweep.held_out.1.formula.facto=5"}).status == 2);
}

BOOST_AUTO_TEST_CASE(two_seeds_have_half_their_difference_as_the_error) {
  const Run run =
      run_text(grid_case, {"formula.pressure=1 kPa", "sweep.formula.factor=", "formula.noise=1"});
  BOOST_TEST_REQUIRE(run.count("/members") == 2);
  const double first = run.number("/members/0/results/formula/y");
  const double second = run.number("/members/1/results/formula/y");
  BOOST_TEST(first != second);
  BOOST_TEST(run.result("mean.y") == (first + second) / 2);
  BOOST_TEST(run.result("mean.y_error") == std::abs(first - second) / 2);
}

BOOST_AUTO_TEST_CASE(points_vary_keys_together_and_a_result_can_be_the_axis) {
  const Run run = run_text(formula_case + R"(
    [sweep]
    points = [{formula.pressure = 4, formula.factor = 2}, {formula.pressure = 9, formula.factor = 3}]
    [[analysis]]
    kind = "mean"
    results = "formula.y"
    power_law = true
    reference = [{label = "law", value = "1 m", exponent = 0.5, scale = "4 Pa"},
                 {label = "band", min = 1, max = 2}, {label = "data", x = [4, 5], y = [3, 6]}]
    [[analysis]]
    kind = "mean"
    results = "formula.twice"
    against = "formula.y"
    divide_by = "formula.y"
  )",
                           {}, {"--report"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.count("/members") == 2);
  BOOST_TEST(run.result("mean.y_exponent") == 1);
  BOOST_TEST(run.result("mean_2.twice_over_y_max") == 2);
  const auto tables = io::load_record(run.folder / "results.h5", "mean").tables;
  BOOST_TEST(tables.at(1).columns.at(1).values.back() == 2.5);
  BOOST_TEST(std::filesystem::exists(run.folder / "report.html"));
  BOOST_TEST(!std::filesystem::exists(run.folder / "members/001/report.html"));
}

BOOST_AUTO_TEST_CASE(an_overlay_interpolates_the_seeds) {
  const Run run = run_text(grid_case + R"(
    [[analysis]]
    kind = "overlay"
    table = "formula.line"
    y = "z"
    where.formula.factor = 3
  )");
  const auto tables = io::load_record(run.folder / "results.h5", "overlay").tables;
  BOOST_TEST_REQUIRE(tables.size() == 3);
  BOOST_TEST(tables[1].columns[1].values.at(1) == 300 * tables[1].columns[0].values.at(1));
  BOOST_TEST(run.result("overlay.z_3_max") == 3000);
}

BOOST_AUTO_TEST_CASE(a_failed_member_or_analysis_spares_the_others) {
  const Run run = run_text(walk_case + R"(
    [sweep]
    walk.fail_at = [20, 3, 30]
    [[analysis]]
    kind = "mean"
    results = "walk.sped"
    [[analysis]]
    kind = "mean"
    results = "walk.speed"
  )",
                           {}, {"--threads", "2"});
  BOOST_TEST(run.status == 1);
  BOOST_TEST(run.text("/members/1/status") == "failed");
  BOOST_TEST(run.says("did you mean \"speed\""));
  BOOST_TEST(run.result("mean_2.speed_last") == run.number("/members/2/results/walk/speed"));
}

BOOST_AUTO_TEST_CASE(threads_and_breaks_change_nothing) {
  const std::string text = walk_case + "[sweep]\nwalk_2.steps = [4, 9, 5]\nseeds = [7]";
  const std::string expected = members_results(run_text(text));
  for (const char* threads : {"2", "3", "16"}) {
    const Run run = run_text(text, {}, {"--threads", threads});
    BOOST_TEST(members_results(run) == expected);
    const bool has_one_thread =
        file_bytes(run.folder / "members/001/summary.json").find("\"threads\": 1,") !=
        std::string::npos;
    BOOST_TEST(has_one_thread == (threads != std::string("16")));
  }
  for (const std::string signal : {"9", "15"}) {
    const Words flags{"--out", "out" + signal, "--resume"};
    environment = {"DRILL_SIGNAL=walk_2 7 " + signal};
    BOOST_TEST(run_text(text, {"output.checkpoint_every=0"}, flags).status != 0);
    environment.clear();
    const Run resumed = run_text(text, {}, flags);
    BOOST_TEST(members_results(resumed) == expected);
    BOOST_TEST(resumed.says("member 001 (walk_2.steps = 4, seed 7): finished earlier"));
    BOOST_TEST(file_bytes(resumed.folder / "members/002/summary.json")
                   .find("\"first_step\": " + std::string(signal == "9" ? "6" : "7")) !=
               std::string::npos);
    BOOST_TEST(run_text(text, {"sweep.seeds=[8]"}, flags).says("sweep.seeds"));
  }
  BOOST_TEST(run_text(formula_case, {}, {"--out", "out9", "--overwrite"}).status == 0);
  BOOST_TEST(!std::filesystem::exists(path() / "out9/members"));
}

BOOST_AUTO_TEST_CASE(swept_files_are_found_again_from_the_resolved_case) {
  write("a.txt", "a");
  write("b.txt", "b");
  const Run first = run_text(formula_case + "[sweep]\nformula.file = ['a.txt', 'b.txt']");
  BOOST_TEST(run(first.folder / "case.resolved.toml").status == 0);
}

BOOST_AUTO_TEST_CASE(every_point_is_checked_first) {
  const std::vector<Words> faults{
      {"sweep.formula.pressure=[1, 2, -3]", "formula.pressure", "above 0"},
      {"sweep.formula.presure=[1]", "did you mean \"pressure\""},
      {"sweep.formula.noise=1", "must be a list"},
      {"sweep.seed=[1]", "did you mean \"seeds\""},
      {"sweep.seeds=[1, 1]", "twice"},
      {"sweep.seeds=50000", "limit"},
      {"mean.results=formual.y", "did you mean \"formula\""},
      {"mean.where={formula.noise=1}", "is not swept"}};
  for (const Words& fault : faults) {
    expect_refusal(run_text(grid_case, {fault[0]}), {fault.begin() + 1, fault.end()});
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
