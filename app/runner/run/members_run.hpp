#pragma once

// Runs the members of a sweep, on this process's threads and on other ranks.

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "app/runner/input/case.hpp"
#include "app/runner/run/console.hpp"
#include "app/runner/run/summary.hpp"

namespace arenite::app {

struct SweepPlace {
  const Case& whole;
  const std::filesystem::path& folder;
  const RunFacts& facts;
  Console& console;
};

/// How many members may run side by side on these threads, in the machine's memory.
int members_at_once(const Sweep& sweep, std::size_t members, int threads);

/// "member 003 (pack.pressure = 1 MPa, seed 2)"
std::string describe_member(const Member& member);

/// Runs or takes up each member in folder/members, as the case with the member's values and seed.
/// Members need not be the sweep's: each needs a name that is its own in this folder, and the same
/// `point` only if it has the same values. The outcomes are in their order.
///
/// Leading stages with the same inputs run once. They are kept for later calls, and for a resumed
/// run, until remove_shared_stages().
std::vector<MemberOutcome> run_members(const SweepPlace& place,
                                       const std::vector<const Member*>& members);

/// All members of the case's sweep. Those that are held out come last.
std::vector<MemberOutcome> run_members(const SweepPlace& place);

inline constexpr const char* member_job_kind = "sweep member";

/// Answers a job of that kind on another rank. The results go to the job's folder.
std::vector<double> answer_member_job(const SweepPlace& place, std::span<const double> request);

}  // namespace arenite::app
