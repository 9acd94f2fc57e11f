#pragma once

#include <filesystem>
#include <vector>

#include "cases/runner/input/case.hpp"
#include "cases/runner/run/console.hpp"
#include "cases/runner/run/summary.hpp"

namespace arenite::cases {

struct SweepOutcome {
  Outcome outcome;  ///< of the analyses; its status is that of the whole sweep
  std::vector<MemberOutcome> members;
  Ensemble finished;
};

/// Runs or takes up each member in folder/members, then the analyses over those that finished.
SweepOutcome run_sweep(const Case& whole, const std::filesystem::path& folder,
                       const RunFacts& facts, Console& console);

}  // namespace arenite::cases
