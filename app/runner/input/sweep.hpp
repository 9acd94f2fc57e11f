#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

#include "app/runner/analysis.hpp"
#include "app/runner/input/chain.hpp"

namespace arenite::app {

inline constexpr std::size_t most_members = 100000;

struct Sweep {
  Ensemble ensemble;           ///< every member, not yet run
  std::vector<double> memory;  ///< bytes for each point
};

/// Makes each key of [sweep] and of its points a whole path, however it was written.
void flatten_sweep(Value& root);

/// Lists the members, and checks the case at each point. Files that the points name are noted in
/// `root`. `first` gets the first point's chain.
Sweep read_sweep(Value& root, const std::filesystem::path& case_folder, Chain& first);

/// The plain case that one member runs.
Value member_case(const Value& root, const Member& member);

std::vector<KeyManual> sweep_manual();

}  // namespace arenite::app
