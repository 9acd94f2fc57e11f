#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "app/runner/input/expectation.hpp"
#include "app/runner/run/outcome.hpp"
#include "dem/parallel/clock.hpp"

namespace arenite::app {

/// What summary.json says of how a run went about it.
struct RunFacts {
  std::string title;
  std::string case_file;
  int dimension = 0;
  std::uint64_t seed = 0;
  int threads = 1;
  bool resumed = false;
  double seconds = 0;
  dem::Stopwatch clock = {};  ///< gives the seconds of a run that is abandoned
};

struct MemberOutcome {
  const Member* member = nullptr;
  Outcome outcome;
};

/// The warnings in the records, each behind its stage's name.
std::vector<std::string> warnings_of(const Outcome& outcome);

void write_summary(const std::filesystem::path& folder, const RunFacts& facts,
                   const Outcome& outcome, const std::vector<Verdict>& verdicts = {},
                   const std::vector<MemberOutcome>& members = {});

/// For a LastWords: whatever still runs is marked as interrupted.
void write_abandoned_summary(const std::filesystem::path& folder, RunFacts facts,
                             const Outcome& outcome,
                             const std::vector<MemberOutcome>& members = {});

/// All that the summary reads of an outcome: its records keep only their results and notes.
Outcome summarised(const Outcome& outcome);

/// The results and verdicts as a plain table.
std::string show_results(const Outcome& outcome, const std::vector<Verdict>& verdicts);

}  // namespace arenite::app
