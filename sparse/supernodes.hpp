#pragma once

#include "sparse/cholesky.hpp"

namespace arenite::sparse {

/// The pattern of a Cholesky factor, in nodes that are numbered by their place in `order`.
/// A supernode is a run of columns with the same rows, and comes right after its descendants.
struct Supernodes {
  std::vector<std::int64_t> order;        ///< the pattern's nodes, as they are eliminated
  std::vector<std::int64_t> first_nodes;  ///< by supernode, and then the number of nodes
  std::vector<std::int64_t> row_starts;   ///< by supernode, and then the end
  std::vector<std::int64_t> rows;         ///< ascending, from the supernode's own columns on
};

/// By CHOLMOD. Throws std::bad_alloc if it runs out of memory.
Supernodes find_supernodes(const Pattern& pattern);

}  // namespace arenite::sparse
