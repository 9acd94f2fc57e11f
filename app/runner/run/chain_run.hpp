#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

#include "app/runner/input/chain.hpp"
#include "app/runner/run/outcome.hpp"

namespace arenite::app {

/// Where a chain tells how it is getting on.
struct ChainListener {
  std::function<void(std::size_t stage, double fraction, std::string_view text)> progress;
  std::function<void(const std::string&)> news;
  std::function<void(const std::string&)> warning;
  /// Before each stage that has to run, with all that is finished.
  std::function<void(const Outcome&)> milestone;
  /// What a stage took for granted of a user's file.
  std::function<void(const std::string&)> assumption = [](const std::string&) {};
};

/// Runs the stages that the folder does not hold yet, and saves each. A failure or a signal ends
/// up in the outcome. The timings of those that run say how many members they are `shared_by`.
Outcome run_chain(const Chain& chain, const std::filesystem::path& folder,
                  const ChainListener& listener, std::size_t shared_by = 1);

}  // namespace arenite::app
