#pragma once

#include <filesystem>
#include <vector>

#include "app/runner/input/case.hpp"
#include "app/runner/run/console.hpp"
#include "app/runner/run/summary.hpp"

namespace arenite::app {

struct SweepOutcome {
  Outcome outcome;  ///< of the analyses; its status is that of the whole sweep
  std::vector<MemberOutcome> members;
  Ensemble finished;
};

/// Runs or takes up each member in folder/members, then the analyses over those that finished.
SweepOutcome run_sweep(const Case& whole, const std::filesystem::path& folder,
                       const RunFacts& facts, Console& console);

}  // namespace arenite::app
