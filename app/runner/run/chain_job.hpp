#pragma once

// One job of a sweep, here or on another rank: a member, or leading stages that members share.
// Shared stages run in a folder of their own. Whoever needs them copies its files, and goes on from
// there as a resumed run does, which gives the bits of an unbroken one.

#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "app/runner/run/members_run.hpp"

namespace arenite::app {

struct ChainJob {
  Member member;                 ///< of shared stages, the first that needs them
  std::filesystem::path folder;  ///< within the run's, as is the next
  /// The folder of the shared stages that it starts from, if it has not begun yet.
  std::filesystem::path source = {};
  std::size_t shared_stages = 0;  ///< where shared stages end; 0 for a whole member
  std::size_t shared_by = 1;
};

/// Any failure is in the outcome. Nothing comes back if there is work left while `may_work` is
/// false. `advance` gets the number of stages that are done, with a fraction.
std::optional<Outcome> run_chain_job(const SweepPlace& place, const ChainJob& job, bool may_work,
                                     const std::function<void(double)>& advance);

/// Gives a member the files and the failure of the shared stages in its source.
Outcome inherit_failure(const SweepPlace& place, const ChainJob& job, const Outcome& failure);

/// For answer_member_job on another rank.
std::vector<double> make_chain_request(const ChainJob& job);
/// The outcome, with the records that the other rank saved.
Outcome take_chain_reply(const SweepPlace& place, const ChainJob& job,
                         std::span<const double> reply);

}  // namespace arenite::app
