#pragma once

// Balls sorted into bins, as the search kernel reads them. It holds no Eigen types, as the kernel
// is compiled once for each instruction set.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "dem/parallel/groups.hpp"

namespace arenite::dem {

/// The bins of one class of sizes. They follow the cell's edges, and those along x are contiguous.
template <int dim>
struct BinLevel {
  double largest_radius = 0;
  std::uint32_t first_bin = 0;
  std::array<int, dim> counts{};
  std::array<std::array<double, dim>, dim> slopes{};  ///< of the coordinates in bins, by position
  std::array<double, dim> offsets{};
  std::array<double, dim> bins_per_metre{};

  [[nodiscard]] double coordinate(const double* position, int axis) const {
    double sum = offsets[axis];
    for (int k = 0; k < dim; ++k) sum += slopes[axis][k] * position[k];
    return sum;
  }
  /// The bin at a coordinate, among so many more beyond either end.
  [[nodiscard]] int bin_at(double coordinate, int axis, int beyond = 0) const {
    const double last = counts[axis] - 1 + 2 * beyond;
    return static_cast<int>(std::min(last, std::max(0.0, coordinate + beyond))) - beyond;
  }
};

template <int dim>
struct Bins {
  /// The columns run on by so many entries, for whole vectors to be read at their ends.
  static constexpr std::size_t spare_slots = 8;

  double gap = 0;
  std::array<std::array<double, dim>, dim> edges{};
  std::array<bool, dim> periodic{};
  std::vector<BinLevel<dim>> levels;               ///< from the largest balls down
  Groups contents;                                 ///< a ball's slot is its place in `items`
  std::array<RawVector<double>, dim + 1> columns;  ///< by slot: the position, then the radius
  RawVector<std::uint64_t> labels;                 ///< by slot
};

/// The label of the ball that searched, in the upper half, and that of the one it found.
using LabelPair = std::uint64_t;

/// Replaces `found` by the pairs that the balls in these slots find. Of two whose surfaces are less
/// than the gap apart, just one finds the other.
void search_bins(const Bins<2>& bins, std::span<const std::uint32_t> slots,
                 RawVector<LabelPair>& found);
void search_bins(const Bins<3>& bins, std::span<const std::uint32_t> slots,
                 RawVector<LabelPair>& found);

}  // namespace arenite::dem
