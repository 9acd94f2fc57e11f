#pragma once

// Who may be swept beside whom. Rows are grains in an order that keeps neighbours close.

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "dem/parallel/loops.hpp"

namespace arenite::dem {

/// In place of a row: a fixed grain or a wall, which no impulse moves.
inline constexpr std::uint32_t still_body = std::numeric_limits<std::uint32_t>::max();

struct RowPair {
  std::uint32_t first = still_body;
  std::uint32_t second = still_body;
};

/// The rows are cut into blocks. A task is the pairs inside one block, or those between two. The
/// tasks of one phase share no row, so threads take them side by side. Nothing here depends on the
/// number of threads.
struct SweepPlan {
  std::uint32_t rows = 0;
  std::uint32_t block_rows = 1;
  std::uint32_t tasks = 0;
  /// The first phase holds the blocks' own tasks, whose numbers are the blocks'.
  std::vector<std::vector<std::uint32_t>> phases;
  std::vector<std::uint32_t> task_of_pair;

  [[nodiscard]] std::uint32_t block_of(std::uint32_t row) const { return row / block_rows; }

  /// Calls body(task) for each task, one phase after another. It must not throw.
  template <class Body>
  void for_each_task(const Body& body) const {
    for (const std::vector<std::uint32_t>& phase : phases) {
      for_tasks(phase.size(), [&](std::size_t k) { body(phase[k]); });
    }
  }
};

SweepPlan plan_sweeps(int dimension, std::uint32_t rows, std::span<const RowPair> pairs);

/// Gives each pair a place in a row of batches of `width`, such that no row is twice in a batch,
/// and returns the number of batches. `scratch` has an entry for each row, and is zero before and
/// after.
std::size_t colour_pairs(std::span<const RowPair> pairs, std::uint32_t width,
                         std::span<std::uint64_t> scratch, std::vector<std::uint32_t>& places);

}  // namespace arenite::dem
