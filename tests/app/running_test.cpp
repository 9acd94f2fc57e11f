#include <numbers>

#include "io/results/results_file.hpp"
#include "tests/app/drills.hpp"

namespace arenite::tests {

BOOST_FIXTURE_TEST_SUITE(running, Drill)

BOOST_AUTO_TEST_CASE(a_run_fills_its_folder) {
  const Run run = run_text(walk_case, {"title=A walk", "row.radius=1 mm"}, {"--threads", "2"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("row.mass") == 10 * 2500 * 4 * std::numbers::pi / 3 * 1e-9,
             boost::test_tools::tolerance(1e-12));
  BOOST_TEST(run.text("/title") == "A walk");
  BOOST_TEST(run.text("/run/status") == "done");
  BOOST_TEST(run.number("/run/threads") == 2);
  BOOST_TEST(run.number("/run/timings/walk/threads") == 2);
  BOOST_TEST(run.text("/run/warnings/1") == "walk_2: a drill");
  BOOST_TEST(run.result("walk.seed") != run.result("walk_2.seed"));
  BOOST_TEST(io::load_specimen<2>(run.folder / "results.h5", "walk").time == 10);
  for (const char* name : {"results.xdmf", "curves/walk.path.csv", "paraview/walk.frames.xdmf"}) {
    BOOST_TEST(std::filesystem::exists(run.folder / name), name);
  }
}

BOOST_AUTO_TEST_CASE(materials_reach_the_specimen, *boost::unit_test::tolerance(1e-12)) {
  const Run run = run_text(R"(dimension = 2
    disc_length = "60 mm"
    materials.soft = {shear_modulus = "1 MPa", poisson_ratio = 0.4, density = 1000}
    materials.hard = {young_modulus = "75 GPa", poisson_ratio = 0.25, density = 1, relaxation_time = 1}
    interface = [{materials = ["hard", "soft"], friction = 0.9}]
    stage = [{kind = "row"}])",
                           {"soft.density=2 g/cm3"});
  BOOST_TEST(run.result("row.mass") == 10 * 2000 * std::numbers::pi * 1e-6 * 0.06);
  BOOST_TEST(run.result("row.shear_modulus") == 30e9);
  BOOST_TEST(run.result("row.friction") == 0.3);
  BOOST_TEST(run.result("row.restitution") == 1);
  BOOST_TEST(run.result("row.interface") == 0.9);
}

BOOST_AUTO_TEST_CASE(the_seed_decides_and_names_do_not) {
  const double speed = run_text(walk_case).result("walk.speed");
  BOOST_TEST(run_text(walk_case, {"walk.name=<a b>"}).result("<a b>.speed") == speed);
  BOOST_TEST(run_text(walk_case, {"seed=3"}).result("walk.speed") != speed);
}

BOOST_AUTO_TEST_CASE(the_resolved_case_gives_the_same_run_from_anywhere) {
  write("deep/input.txt", "anything");
  write("deep/case.toml", walk_case + "[[stage]]\nkind = 'formula'\nfile = 'input.txt'");
  const Run first =
      run("deep/case.toml", {"seed=5", "formula.pressure=1 MPa", "title=\"q\\\"\\n\""});
  const Run again = run(first.folder / "case.resolved.toml");
  BOOST_TEST(again.text("/results") == first.text("/results"));
  BOOST_TEST(again.text("/title") == "q\"\n");
  BOOST_TEST(again.result("formula.y") == 1000);
}

BOOST_AUTO_TEST_CASE(encodings_and_line_ends_do_not_matter) {
  std::string windows = "\xEF\xBB\xBF";
  std::string wide = "\xFF\xFE";
  for (const char letter : walk_case) {
    windows += letter == '\n' ? "\r\n" : std::string(1, letter);
    wide += {letter, '\0'};
  }
  std::string latin = walk_case;
  latin.replace(latin.find("0.1 mm"), 6, "100 \xB5m");
  const Run plain = run_text(walk_case);
  BOOST_TEST_REQUIRE(plain.status == 0, plain.output);
  for (const std::string& text : {windows, wide, latin}) {
    BOOST_TEST(run_text(text).text("/results") == plain.text("/results"));
  }
}

BOOST_AUTO_TEST_CASE(a_failed_stage_keeps_all_that_was_computed) {
  const Run run = run_text(walk_case, {"walk_2.fail_at=4"});
  BOOST_TEST(run.status == 1);
  BOOST_TEST(run.text("/run/status") == "failed");
  BOOST_TEST(run.text("/run/error") == "walk_2: the drill fails here");
  BOOST_TEST(run.has("/results/walk/speed"));
  const postproc::Record partial = io::load_record(run.folder / "results.h5", "walk_2");
  BOOST_TEST(partial.tables.at(0).columns.at(0).values.size() == 3);
  BOOST_TEST(run_text(walk_case, {"walk_2.fail_at=4"}, {"--out", run.folder, "--resume"}).status ==
             1);
}

BOOST_AUTO_TEST_CASE(overwriting_is_asked_for_and_spares_the_users_files) {
  const Run first = run_text(walk_case, {}, {"--out", "out"});
  write("out/notes.txt", "mine");
  write("out/curves/mine.csv", "mine");
  write("out/curves/walk.path.xlsx", "mine");
  const Run refused = run_text(formula_case, {}, {"--out", "out"});
  BOOST_TEST(refused.status == 2);
  BOOST_TEST(refused.summary == first.summary);
  const Words overwrite{"--out", "out", "--overwrite"};
  BOOST_TEST(run_text(formula_case, {"formula.file=out/results.h5"}, overwrite)
                 .says("would be overwritten"));
  BOOST_TEST(run_text(formula_case, {}, overwrite).status == 0);
  BOOST_TEST(io::saved_stages(first.folder / "results.h5") == Words{"formula"});
  BOOST_TEST(!std::filesystem::exists(first.folder / "curves/walk.path.csv"));
  BOOST_TEST(!std::filesystem::exists(first.folder / "paraview"));
  BOOST_TEST(file_bytes(first.folder / "notes.txt") == "mine");
  BOOST_TEST(file_bytes(first.folder / "curves/mine.csv") == "mine");
  BOOST_TEST(file_bytes(first.folder / "curves/walk.path.xlsx") == "mine");

  write("theirs/notes.txt", "mine");
  BOOST_TEST(run_text(formula_case, {}, {"--out", "theirs", "--resume"}).status == 2);
  BOOST_TEST(!std::filesystem::exists(path() / "theirs/.arenite"));
}

BOOST_AUTO_TEST_CASE(without_python_the_run_says_how_to_get_its_report) {
  environment = {"ARENITE_PYTHON=" + (path() / "no-python").string()};
  const Run run = run_text(walk_case, {"title=<b>A & B</b>"}, {"--report", "--out", "a b;c"});
  BOOST_TEST(run.status == 0);
  BOOST_TEST(run.says("arenite report"));
  BOOST_TEST(!std::filesystem::exists(run.folder / "report.html"));
  environment.clear();
  const Run drawn = command({"report", "a b;c"});
  BOOST_TEST_REQUIRE(drawn.status == 0, drawn.output);
  BOOST_TEST(file_bytes(run.folder / "report.html").find("&lt;b&gt;A &amp; B") !=
             std::string::npos);
}

BOOST_AUTO_TEST_CASE(python_starts_early_and_once_and_may_be_lost) {
  const auto python = write("python", R"sh(#!/bin/sh
    echo start >> starts
    [ -n "$LOSE" ] && [ $(wc -l < starts) = 1 ] && kill $$
    exec /usr/bin/python3 "$@")sh");
  std::filesystem::permissions(python, std::filesystem::perms::owner_all);
  const Words flags{"--report", "--threads", "2"};
  environment = {"ARENITE_PYTHON=" + python.string()};
  BOOST_TEST(std::filesystem::exists(run_text(walk_case, {}, flags).folder / "report.html"));
  BOOST_TEST(file_bytes(path() / "starts") == "start\n");

  std::filesystem::remove(path() / "starts");
  environment.insert(environment.end(), {"LOSE=1", "DRILL_PAUSE=walk 3 1"});
  BOOST_TEST(std::filesystem::exists(run_text(walk_case, {}, flags).folder / "report.html"));
  BOOST_TEST(file_bytes(path() / "starts") == "start\nstart\n");

  environment = {"DRILL_SIGNAL=walk 3 15"};
  BOOST_TEST(!std::filesystem::exists(run_text(walk_case, {}, flags).folder / "report.html"));
}

BOOST_AUTO_TEST_CASE(expectations_are_judged_and_a_miss_is_no_failure) {
  const Run run = run_text(formula_case + R"(
    [[expect]]
    result = "formula.y"
    min = "9000 mm"
    max = 11
    source = "the root of 100"
    [[expect]]
    result = "formula.y"
    value = "10.2 m"
    tolerance = "1 %"
    [[expect]]
    result = "formula.twice"
    relative_to = "formula.y"
    value = 2
    [[expect]]
    result = "formula.twise"
    min = 0
    [[expect]]
    result = "formula.y"
    min = "1 Pa"
  )");
  BOOST_TEST(run.status == 0);
  const Words verdicts{"true", "false", "true", "false", "false"};
  for (std::size_t i = 0; i < verdicts.size(); ++i) {
    BOOST_TEST(run.text("/expectations/" + std::to_string(i) + "/met") == verdicts[i]);
  }
  BOOST_TEST(run.number("/expectations/0/min") == 9);
  BOOST_TEST(run.text("/expectations/0/source") == "the root of 100");
  BOOST_TEST(run.number("/expectations/1/min") == 10.098, boost::test_tools::tolerance(1e-12));
  BOOST_TEST(run.says("did you mean \"twice\""));
  BOOST_TEST(run.says("wrong unit"));
  expect_refusal(run_text(formula_case, {"expect=[{result='formual.y', min=1}]"}), {"\"formula\""});
  expect_refusal(run_text(formula_case, {"expect=[{result='formula.y', min=2, max=1}]"}),
                 {"above max"});
  expect_refusal(run_text(formula_case, {"expect=[{result='formula.y'}]"}), {"needs min"});
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
