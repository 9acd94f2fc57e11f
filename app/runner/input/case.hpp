#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "app/runner/input/chain.hpp"
#include "app/runner/input/expectation.hpp"
#include "app/runner/input/sweep.hpp"

namespace arenite::app {

/// A whole case file, read and checked.
struct Case {
  std::filesystem::path file;
  std::filesystem::path folder;  ///< the file's, absolute
  Value tree;                    ///< with each --set applied
  Chain chain;                   ///< in a sweep, that of the first point
  std::optional<Sweep> sweep;
  std::vector<Step<Analysis>> analyses;
  std::vector<Expectation> expectations;
};

/// `settings` are the NAME.KEY=VALUE of each --set. Throws std::invalid_argument.
Case read_case(const std::filesystem::path& file, const std::vector<std::string>& settings);

}  // namespace arenite::app
