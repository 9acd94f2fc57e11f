#pragma once

// The leading stages that chains have in common, as a tree.

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace arenite::app {

/// Stages that run once for several chains.
struct SharedStages {
  std::string key;        ///< that of the last stage
  std::size_t begin = 0;  ///< the first stage's place in the chains
  std::size_t end = 0;    ///< one past the last
  std::vector<std::size_t> chains;
  std::optional<std::size_t> parent;  ///< the node that ends at `begin`
};

struct StageTree {
  std::vector<SharedStages> nodes;  ///< each after its parent
  /// The nodes without a parent, then their children, and so on.
  std::vector<std::vector<std::size_t>> levels;
  /// For each chain, the last node that it needs.
  std::vector<std::optional<std::size_t>> last_shared;
};

/// `keys` has a list for each chain, in which a stage's key stands for all the inputs of that stage
/// and of those before it. A node ends where its chains part, or at a key that `is_stored`, which
/// is worth taking even for one chain.
StageTree find_shared_stages(const std::vector<std::vector<std::string>>& keys,
                             const std::function<bool(const std::string&)>& is_stored);

}  // namespace arenite::app
