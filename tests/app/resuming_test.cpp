#include <sys/wait.h>

#include <chrono>
#include <csignal>
#include <thread>

#include "tests/app/drills.hpp"

namespace arenite::tests {
namespace {

struct ResumeDrill : Drill {
  const Words settings{"output.checkpoint_every=0"};
  const Words resume_flags{"--out", "out", "--resume"};
  const Run unbroken = run_text(walk_case);

  Process start_until(const std::string& signal, const Words& own_settings) {
    environment = {"DRILL_SIGNAL=" + signal};
    Process process = start("case.toml", own_settings, resume_flags);
    environment.clear();
    return process;
  }

  Run expect_exact_resume() {
    Run resumed = run("case.toml", settings, resume_flags);
    BOOST_TEST_REQUIRE(resumed.status == 0, resumed.output);
    BOOST_TEST(resumed.text("/results") == unbroken.text("/results"));
    BOOST_TEST(resumed.text("/run/warnings") == unbroken.text("/run/warnings"));
    for (const char* name : {"curves/walk_2.path.csv", "paraview/walk_2.frames.xdmf"}) {
      BOOST_TEST(file_bytes(resumed.folder / name) == file_bytes(unbroken.folder / name), name);
    }
    return resumed;
  }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(resuming, ResumeDrill)

BOOST_AUTO_TEST_CASE(a_killed_run_goes_on_from_its_checkpoint) {
  const Run killed = start_until("walk_2 7 9", settings).wait();
  BOOST_TEST(killed.status == 128 + SIGKILL);
  BOOST_TEST(killed.result("walk.speed") == unbroken.result("walk.speed"));
  const Run resumed = expect_exact_resume();
  BOOST_TEST(resumed.number("/run/timings/walk_2/first_step") == 6);
  BOOST_TEST(resumed.text("/run/timings/walk") == killed.text("/run/timings/walk"));
  BOOST_TEST(!std::filesystem::exists(resumed.folder / "checkpoints"));
}

BOOST_AUTO_TEST_CASE(before_the_first_checkpoint_and_after_the_end) {
  BOOST_TEST(start_until("walk 7 9", {}).wait().status == 128 + SIGKILL);
  const Run resumed = expect_exact_resume();
  BOOST_TEST(resumed.number("/run/timings/walk/first_step") == 0);
  BOOST_TEST(expect_exact_resume().text("/run/timings") == resumed.text("/run/timings"));
}

BOOST_AUTO_TEST_CASE(a_signal_writes_a_checkpoint_and_stops) {
  for (const char* signal : {"walk_2 3 2", "walk_2 8 15"}) {
    const Run stopped = start_until(signal, {}).wait();
    BOOST_TEST(stopped.status == 1);
    BOOST_TEST(stopped.text("/run/status") == "interrupted");
  }
  BOOST_TEST(expect_exact_resume().number("/run/timings/walk_2/first_step") == 8);
}

BOOST_AUTO_TEST_CASE(a_signal_does_not_wait_for_a_long_step) {
  environment = {"DRILL_SIGNAL=walk_2 7 15", "DRILL_PAUSE=walk_2 7 100"};
  const Run stopped = run("case.toml", settings, resume_flags);
  environment.clear();
  BOOST_TEST(stopped.status == 1);
  BOOST_TEST(stopped.says("runs again"), stopped.output);
  BOOST_TEST(stopped.text("/run/status") == "interrupted");
  BOOST_TEST(stopped.result("walk.speed") == unbroken.result("walk.speed"));
  BOOST_TEST(expect_exact_resume().number("/run/timings/walk_2/first_step") == 6);
}

BOOST_AUTO_TEST_CASE(a_long_step_is_saved_before_a_checkpoint_is_due) {
  environment = {"DRILL_PAUSE=walk_2 3 2", "DRILL_SIGNAL=walk_2 4 9"};
  BOOST_TEST(run("case.toml", {}, resume_flags).status == 128 + SIGKILL);
  environment.clear();
  BOOST_TEST(expect_exact_resume().number("/run/timings/walk_2/first_step") == 3);
}

BOOST_AUTO_TEST_CASE(a_signal_does_not_wait_for_the_members_of_a_sweep) {
  // The first member ends before the step that stalls.
  const std::string sweep = walk_case + "[sweep]\nwalk_2.steps = [5, 10, 15]\n";
  const Run whole = run_text(sweep);
  environment = {"DRILL_SIGNAL=walk_2 7 15", "DRILL_PAUSE=walk_2 7 100"};
  const Run stopped = run("case.toml", {}, resume_flags);
  environment.clear();
  BOOST_TEST(stopped.says("runs again"), stopped.output);
  BOOST_TEST(stopped.text("/run/status") == "interrupted");
  BOOST_TEST(stopped.text("/members/0") == whole.text("/members/0"));
  BOOST_TEST(stopped.text("/members/1/status") == "interrupted");
  BOOST_TEST(run("case.toml", {}, resume_flags).text("/members") == whole.text("/members"));
}

BOOST_AUTO_TEST_CASE(a_signal_ends_the_drawing_of_the_report) {
  const auto python = write("python", R"sh(#!/bin/sh
    trap 'kill $!; echo > ended' TERM
    sleep 100 &
    kill $PPID
    wait)sh");
  std::filesystem::permissions(python, std::filesystem::perms::owner_all);
  environment = {"ARENITE_PYTHON=" + python.string()};
  const Run stopped = run("case.toml", {}, {"--report"});
  BOOST_TEST(stopped.status == 1);
  BOOST_TEST(stopped.says("The results are saved"), stopped.output);
  BOOST_TEST(stopped.text("/run/status") == "done");
  for (int wait = 0; wait < 1000 && !std::filesystem::exists(path() / "ended"); ++wait) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  BOOST_TEST(std::filesystem::exists(path() / "ended"));
}

// Where the kills land depends on the machine; the outcome must not.
BOOST_AUTO_TEST_CASE(kills_at_any_moment) {
  for (int delay = 0; delay < 40; ++delay) {
    const Process process = start("case.toml", settings, resume_flags);
    std::this_thread::sleep_for(std::chrono::milliseconds(2 * delay));
    kill(process.id, SIGKILL);
    const Run run = process.wait();
    BOOST_TEST((run.status == 0 || run.status == 128 + SIGKILL), run.output);
    if (run.status != 0) continue;
    expect_exact_resume();
    std::filesystem::remove_all(run.folder);
  }
  expect_exact_resume();
}

BOOST_AUTO_TEST_CASE(a_damaged_checkpoint_gives_way_to_the_one_before) {
  const Run killed = start_until("walk_2 7 9", settings).wait();
  std::filesystem::resize_file(killed.folder / "checkpoints/checkpoint-000006.h5", 2000);
  const Run resumed = expect_exact_resume();
  BOOST_TEST(resumed.says("damaged"));
  BOOST_TEST(resumed.number("/run/timings/walk_2/first_step") == 5);
}

BOOST_AUTO_TEST_CASE(damaged_results_are_set_aside_and_made_again) {
  const Run killed = start_until("walk_2 7 9", settings).wait();
  std::filesystem::resize_file(killed.folder / "results.h5", 2000);
  BOOST_TEST(expect_exact_resume().says("run again"));
  BOOST_TEST(std::filesystem::exists(killed.folder / "results.h5.damaged"));
}

BOOST_AUTO_TEST_CASE(a_full_disk_stops_the_run_and_keeps_its_checkpoint) {
  BOOST_TEST(start_until("walk_2 7 9", settings).wait().status == 128 + SIGKILL);
  launcher = {"prlimit", "--fsize=8000"};
  const Run stopped = run("case.toml", settings, resume_flags);
  launcher.clear();
  BOOST_TEST(stopped.status == 1);
  BOOST_TEST(stopped.says("cannot write out/checkpoints/checkpoint-000007.h5"), stopped.output);
  BOOST_TEST(expect_exact_resume().number("/run/timings/walk_2/first_step") == 6);
}

BOOST_AUTO_TEST_CASE(a_case_too_large_for_the_memory_is_refused) {
  launcher = {"prlimit", "--as=4000000000"};
  expect_refusal(run_text(walk_case, {"row.grains=1e7"}), {"memory", "only 4.0 GB"});
}

BOOST_AUTO_TEST_CASE(a_changed_case_is_refused_by_name) {
  BOOST_TEST(start_until("walk 3 15", {}).wait().status == 1);
  const Run changed = run("case.toml", {"row.radius=0.2 mm"}, resume_flags);
  BOOST_TEST(changed.status == 2);
  BOOST_TEST(changed.says("row.radius was 0.0001 m and is now 0.0002 m"), changed.output);
  BOOST_TEST(run("case.toml", {"row.radius=1e-4", "title=New"}, resume_flags).status == 0);

  write("input.txt", "one");
  const Run first = run_text(formula_case, {"formula.file=input.txt"});
  write("input.txt", "two");
  BOOST_TEST(run_text(formula_case, {"formula.file=input.txt"}, {"--out", first.folder, "--resume"})
                 .says("formula.file was"));
}

BOOST_AUTO_TEST_CASE(two_runs_cannot_share_a_folder) {
  const Process paused = start_until("walk 3 " + std::to_string(SIGSTOP), {});
  int status = 0;
  BOOST_TEST_REQUIRE(waitpid(paused.id, &status, WUNTRACED) == paused.id);
  for (const char* flag : {"--resume", "--overwrite"}) {
    const Run second = run("case.toml", {}, {"--out", "out", flag});
    BOOST_TEST(second.status == 2);
    BOOST_TEST(second.says("in use"));
  }
  kill(paused.id, SIGCONT);
  BOOST_TEST(paused.wait().text("/results") == unbroken.text("/results"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
