#pragma once

// Kills a run at set checkpoints, whatever the speed of the machine, and resumes it.

#include <bit>
#include <boost/test/unit_test.hpp>
#include <csignal>
#include <regex>
#include <set>

#include "tests/app/harness.hpp"

namespace arenite::tests {

/// Counts the checkpoints of a call, as drill/killer.cpp tells them, stage by stage.
inline void count_checkpoints(const Run& run, std::vector<unsigned>& counts) {
  static const std::regex line(R"(\[checkpoint (\d+)\])");
  for (std::sregex_iterator match(run.output.begin(), run.output.end(), line), end; match != end;
       ++match) {
    if (counts.empty() || (*match)[1] == "1") counts.push_back(0);
    ++counts.back();
  }
}

/// The stage that a call took up from a checkpoint, or nothing.
inline std::string resumed_stage(const Run& run) {
  static const std::regex line(R"((\w+): goes on from its checkpoint)");
  std::smatch match;
  return std::regex_search(run.output, match, line) ? match[1].str() : "";
}

/// Runs the case again with kills, on changing numbers of threads. It must end with the results of
/// `unbroken`, do no work twice, and resume each of `stages` in its middle. Returns the last call.
inline Run expect_same_after_kills(Workspace& workspace, const std::filesystem::path& case_file,
                                   Words settings, const Run& unbroken, const Words& stages) {
  BOOST_TEST_REQUIRE(unbroken.status == 0, unbroken.output);
  const Words usual_environment = workspace.environment;
  const auto killer = std::filesystem::path(ARENITE_DRILL_PROGRAM).replace_filename("killer.so");
  // The loader cannot take a path with a space, as the build folder's may be.
  std::filesystem::copy(killer, workspace.path(), std::filesystem::copy_options::skip_existing);
  workspace.environment.emplace_back("LD_PRELOAD=./killer.so");
  settings.emplace_back("output.checkpoint_every=0");
  const Run counted = workspace.run(case_file, settings, {"--threads", "2"});
  BOOST_TEST(counted.text("/results") == unbroken.text("/results"));
  std::vector<unsigned> needed;
  count_checkpoints(counted, needed);

  workspace.environment.emplace_back("ARENITE_KILLS=1");
  const std::string folder = counted.folder.string() + "-killed";
  std::set<std::string> resumed_in_the_middle;
  std::vector<unsigned> written;
  Run run;
  for (int kills = 0; kills == 0 || run.status == 128 + SIGKILL; ++kills) {
    const std::string threads = std::to_string(1 + kills % 3);
    run = workspace.run(case_file, settings, {"--out", folder, "--resume", "--threads", threads});
    BOOST_TEST_REQUIRE((kills < 100 && resumed_stage(run).empty() == written.empty()), run.output);
    // A stage's first checkpoint may lie at its start, and its last one at its end.
    if (kills > 0 && written.back() > 1 && written.back() < needed.at(written.size() - 1))
      resumed_in_the_middle.insert(resumed_stage(run));
    count_checkpoints(run, written);
  }
  workspace.environment = usual_environment;

  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.text("/results") == unbroken.text("/results"));
  // A stage that began anew would give the same results, but write more checkpoints. After each
  // kill it may write only the one again that it resumed from.
  BOOST_TEST_REQUIRE(written.size() == needed.size());
  for (std::size_t k = 0; k < needed.size(); ++k)
    BOOST_TEST(written[k] <= needed[k] + std::bit_width(written[k]));
  for (const std::string& stage : stages)
    BOOST_TEST(resumed_in_the_middle.contains(stage), stage << " never resumed in its middle");
  return run;
}

}  // namespace arenite::tests
