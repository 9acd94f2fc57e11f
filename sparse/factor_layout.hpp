#pragma once

// How a factor is stored and cut into tasks. Both depend on the pattern alone, and each number is
// written by one task in a fixed order, so that its bits do not depend on the threads.

#include "sparse/cholesky.hpp"

namespace arenite::sparse {

/// Columns of one supernode, stored row by row. The first rows are the columns' own.
struct Panel {
  std::uint32_t first_column = 0;
  std::uint32_t width = 0;
  std::uint32_t height = 0;
  std::size_t first_row = 0;    ///< in FactorLayout::rows
  std::size_t first_value = 0;  ///< in the factor's values
};

/// The rows [begin, end) of an earlier panel, which are columns of the panel that it updates.
struct Update {
  std::uint32_t source = 0;
  std::uint32_t begin = 0;
  std::uint32_t end = 0;
};

/// Panels [begin, end): small subtrees of the elimination tree, or one panel above those.
struct Branch {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;
  bool is_subtree = false;
};

/// A task of the factorisation: a whole branch of subtrees, or the rows [begin, end) of a panel.
struct Tile {
  std::uint32_t branch = 0;
  std::uint32_t begin = 0;
  std::uint32_t end = 0;
};

struct FactorLayout {
  explicit FactorLayout(const Pattern& pattern);

  [[nodiscard]] std::size_t unknowns() const { return first_unknowns.back(); }
  [[nodiscard]] std::span<const std::uint32_t> rows_of(const Panel& panel) const {
    return {rows.data() + panel.first_row, panel.height};
  }
  [[nodiscard]] std::span<const Update> updates_of(std::size_t panel) const {
    return {updates.data() + update_starts[panel], updates.data() + update_starts[panel + 1]};
  }

  std::vector<std::uint32_t> first_unknowns;  ///< as in the pattern
  std::vector<std::uint32_t> first_columns;   ///< by node
  std::vector<std::uint32_t> unknown_of;      ///< by column
  std::vector<std::uint32_t> panel_of;        ///< by column
  std::vector<Panel> panels;
  std::vector<std::uint32_t> rows;
  std::size_t value_count = 0;
  std::vector<Branch> branches;  ///< each after all that update it
  std::vector<std::size_t> update_starts;
  std::vector<Update> updates;  ///< of each panel, in the order of the branches
  std::vector<Tile> tiles;      ///< in the order of the branches
  /// The shares of the operations that lie on the longest chain of tasks.
  double factor_chain = 1;
  double solve_chain = 1;
};

}  // namespace arenite::sparse
