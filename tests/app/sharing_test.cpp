// Members of a sweep share the stages that they have in common.

#include <chrono>
#include <csignal>
#include <map>
#include <thread>

#include "tests/app/drills.hpp"

namespace arenite::tests {
namespace {

/// Members 1 to 4 share `row` and `walk`, of which 1 and 2, and 3 and 4, also share `walk_2`.
const std::string tree_case = walk_case + R"(
  [[stage]]
  kind = "walk"
  [sweep]
  walk_2.steps = [8, 12]
  walk_3.steps = [5, 6]
)";

Run member_of(const Run& sweep, std::size_t index) {
  const auto folder = sweep.folder / sweep.text("/members/" + std::to_string(index) + "/folder");
  return {.folder = folder, .summary = file_bytes(folder / "summary.json")};
}

std::map<std::string, std::string> saved_files(const std::filesystem::path& folder) {
  std::map<std::string, std::string> files;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    const std::string name = entry.path().lexically_relative(folder);
    if (entry.is_regular_file() && !name.starts_with(".arenite") && name != "summary.json" &&
        name != "case.resolved.toml") {
      files[name] = file_bytes(entry);
    }
  }
  return files;
}

/// After a kill, results.h5 may hold the same arrays at other places in the file.
void expect_members_as_alone(Workspace& workspace, const Run& sweep, bool is_unbroken = true) {
  BOOST_TEST_REQUIRE(sweep.count("/members") > 0, sweep.output);
  for (std::size_t i = 0; i < sweep.count("/members"); ++i) {
    const Run member = member_of(sweep, i);
    const Run alone = workspace.run(member.folder / "case.resolved.toml");
    for (const char* entry : {"/results", "/run/warnings", "/run/status"})
      BOOST_TEST(member.text(entry) == alone.text(entry));
    auto files = saved_files(member.folder);
    const auto expected = saved_files(alone.folder);
    BOOST_TEST(files.size() == expected.size());
    for (const auto& [name, bytes] : expected) {
      if (is_unbroken || name != "results.h5")
        BOOST_TEST((files[name] == bytes), member.folder / name);
    }
  }
}

/// How often a drill's stage has started, since each start writes a line.
std::size_t starts(const Run& run, const std::string& stage) {
  const std::string line = "[" + stage + " starts]";
  std::size_t count = 0;
  for (std::size_t at = 0; (at = run.output.find(line, at)) != std::string::npos; ++at) ++count;
  return count;
}

struct SharingDrill : Drill {
  SharingDrill() { environment = {"DRILL_TELL=1"}; }

  Run run_with(const std::string& order, const Words& settings, const Words& flags) {
    environment.push_back(order);
    Run run = run_text(tree_case, settings, flags);
    environment.pop_back();
    return run;
  }

  const Words resume_flags{"--out", "out", "--resume"};
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(sharing, SharingDrill)

BOOST_AUTO_TEST_CASE(common_stages_run_once_and_members_are_as_alone) {
  for (const char* threads : {"1", "3"}) {
    const Run run = run_text(tree_case, {"sweep.seeds=2"}, {"--threads", threads});
    BOOST_TEST_REQUIRE(run.status == 0, run.output);
    BOOST_TEST(starts(run, "walk") == 2);
    BOOST_TEST(starts(run, "walk_2") == 4);
    BOOST_TEST(starts(run, "walk_3") == 8);
    BOOST_TEST(run.says("row, walk, shared by members 001, 003, 005, 007: done in"), run.output);
    const Run last = member_of(run, 7);
    BOOST_TEST(last.number("/run/timings/walk/shared_by") == 4);
    BOOST_TEST(last.number("/run/timings/walk_2/shared_by") == 2);
    BOOST_TEST(!last.has("/run/timings/walk_3/shared_by"));
    BOOST_TEST(!std::filesystem::exists(run.folder / ".arenite/shared"));
    expect_members_as_alone(*this, run);
  }
}

BOOST_AUTO_TEST_CASE(real_stages_give_the_bits_of_a_lone_run) {
  Workspace real;
  const Run run = real.run_text(R"(dimension = 2
    material = {shear_modulus = "30 GPa", poisson_ratio = 0.2, density = 2500, friction = 0.3}
    stage = [{kind = "pack", grains = 100, radius = "0.1 mm", spread = 0.1, pressure = "10 MPa"},
             {kind = "cement", stiffness = "850 kN/m", threshold = [5e-6, 4.5e-5]},
             {kind = "triaxial", axial_strain = 0.01, inertial_number = 0.002}]
    [sweep]
    cement.stiffness = ["850 kN/m", "400 kN/m"]
    triaxial.axial_strain = [0.005, 0.01])");
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(member_of(run, 3).number("/run/timings/pack/shared_by") == 4);
  BOOST_TEST(member_of(run, 3).number("/run/timings/cement/shared_by") == 2);
  expect_members_as_alone(real, run);
}

BOOST_AUTO_TEST_CASE(any_other_input_keeps_members_apart) {
  write("a.txt", "one");
  write("b/a.txt", "two");
  const std::string text = formula_case + walk_case.substr(walk_case.find('[')) + "[sweep]\n";
  for (const char* axis :
       {"seeds = 2", "dimension = [2, 3]", "material.friction = [0.1, 0.2]", "row.grains = [5, 6]",
        "formula.file = ['a.txt', 'b/a.txt']", "row.radius = [0.5, '0.5 m']"}) {
    BOOST_TEST(starts(run_text(text + axis), "walk") == 2, axis);
  }
  BOOST_TEST(starts(run_text(text + "formula.pressure = [1000, '1 kPa']"), "walk") == 1);
}

BOOST_AUTO_TEST_CASE(shared_stages_divide_all_threads) {
  const Run run = run_text(tree_case, {}, {"--threads", "4"});
  BOOST_TEST(member_of(run, 0).number("/run/timings/walk/threads") == 4);
  BOOST_TEST(member_of(run, 0).number("/run/timings/walk_2/threads") == 2);
  BOOST_TEST(member_of(run, 3).number("/run/timings/walk_2/threads") == 2);
  BOOST_TEST(member_of(run, 0).number("/run/timings/walk_3/threads") == 1);
}

BOOST_AUTO_TEST_CASE(a_stopped_or_killed_one_goes_on_from_its_checkpoint) {
  const Words settings{"output.checkpoint_every=0"};
  const Run stopped = run_with("DRILL_SIGNAL=walk 4 15", settings, resume_flags);
  BOOST_TEST(stopped.text("/members/3/status") == "interrupted");
  const Run killed = run_with("DRILL_SIGNAL=walk_2 11 9", settings, resume_flags);
  BOOST_TEST(killed.status == 128 + SIGKILL);
  const Run nearly = run_with("DRILL_SIGNAL=walk_3 6 9", settings, resume_flags);
  BOOST_TEST(starts(nearly, "walk") == 0);
  BOOST_TEST(starts(nearly, "walk_2") == 1);
  const Run resumed = run_text(tree_case, settings, resume_flags);
  BOOST_TEST_REQUIRE(resumed.status == 0, resumed.output);
  BOOST_TEST(starts(resumed, "walk") + starts(resumed, "walk_2") == 0);
  BOOST_TEST(member_of(resumed, 3).number("/run/timings/walk/first_step") == 4);
  BOOST_TEST(member_of(resumed, 3).number("/run/timings/walk_2/first_step") == 10);
  expect_members_as_alone(*this, resumed);
}

BOOST_AUTO_TEST_CASE(the_last_member_still_takes_what_was_shared) {
  BOOST_TEST(
      run_with("DRILL_SIGNAL=walk_3 6 15", {"sweep.walk_3.steps=[5, 7, 4]"}, resume_flags).status ==
      1);
  const Run resumed = run_text(tree_case, {"sweep.walk_3.steps=[5, 7, 4]"}, resume_flags);
  BOOST_TEST(resumed.says("walk_2, shared by member 003: done earlier"), resumed.output);
  BOOST_TEST(starts(resumed, "walk") + starts(resumed, "walk_2") == 0);
}

// Where the kills land depends on the machine; the outcome must not.
BOOST_AUTO_TEST_CASE(kills_at_any_moment) {
  write("case.toml", tree_case);
  Run run{.status = 1};
  for (int delay = 0; run.status != 0; delay += 3 + delay / 50) {
    const Process process = start("case.toml", {}, resume_flags);
    std::this_thread::sleep_for(std::chrono::milliseconds(delay));
    kill(process.id, SIGKILL);
    run = process.wait();
    BOOST_TEST_REQUIRE((run.status == 0 || run.status == 128 + SIGKILL), run.output);
  }
  expect_members_as_alone(*this, run, false);
}

BOOST_AUTO_TEST_CASE(overwriting_runs_them_anew_and_damage_is_mended) {
  BOOST_TEST(run_with("DRILL_SIGNAL=walk_2 11 9", {}, resume_flags).status == 128 + SIGKILL);
  const Run again = run_with("DRILL_SIGNAL=walk_2 11 9", {}, {"--out", "out", "--overwrite"});
  BOOST_TEST(starts(again, "walk") == 1);
  for (const auto& entry : std::filesystem::directory_iterator(again.folder / ".arenite/shared"))
    std::filesystem::resize_file(entry.path() / "results.h5", 2000);
  const Run resumed = run_text(tree_case, {}, resume_flags);
  BOOST_TEST(resumed.says("run again"), resumed.output);
  expect_members_as_alone(*this, resumed, false);
}

BOOST_AUTO_TEST_CASE(every_member_that_needs_a_failed_stage_reports_it) {
  const Words settings{"walk_2.fail_at=11"};
  const Run run = run_text(tree_case, settings, resume_flags);
  BOOST_TEST(run.status == 1);
  BOOST_TEST(run.says("2 of 4 members failed"), run.output);
  BOOST_TEST(starts(run, "walk_2") == 2);
  for (const std::size_t index : {2, 3}) {
    BOOST_TEST(run.text("/members/" + std::to_string(index) + "/error") ==
               "walk_2: the drill fails here");
    BOOST_TEST(member_of(run, index).text("/run/error") == "walk_2: the drill fails here");
  }
  expect_members_as_alone(*this, run);
  const Run again = run_text(tree_case, settings, resume_flags);
  BOOST_TEST(starts(again, "walk") == 0);
  BOOST_TEST(starts(again, "walk_2") == 1);
  BOOST_TEST(again.text("/members") == run.text("/members"));

  const Run at_the_root = run_text(tree_case, {"walk.fail_at=7"});
  BOOST_TEST(at_the_root.says("4 of 4 members failed"), at_the_root.output);
  BOOST_TEST(starts(at_the_root, "walk") + starts(at_the_root, "walk_2") == 1);
  expect_members_as_alone(*this, at_the_root);
}

BOOST_AUTO_TEST_CASE(ranks_share_through_the_folder) {
  launcher = two_ranks;
  const Run run = run_text(tree_case, {"sweep.seeds=2", "walk_2.fail_at=11"}, {"--threads", "2"});
  launcher.clear();
  BOOST_TEST_REQUIRE(run.says("4 of 8 members failed"), run.output);
  BOOST_TEST(starts(run, "walk") == 2);
  BOOST_TEST(starts(run, "walk_2") == 4);
  expect_members_as_alone(*this, run);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
