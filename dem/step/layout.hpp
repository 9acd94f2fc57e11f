#pragma once

#include <vector>

#include "dem/specimen/specimen.hpp"
#include "dem/step/block.hpp"
#include "dem/step/wall_pairs.hpp"

namespace arenite::dem {

struct LayoutOptions {
  double skin = 0;  ///< m; pairs with a smaller gap are listed
  bool damped = true;
  bool track_rotation = false;
  double wall_margin = 0;  ///< m, added to the skin for walls
};

/// Where a grain's row is.
struct RowPlace {
  std::uint32_t block = 0;
  std::uint32_t row = 0;
};

/// A specimen cut into blocks. The cut depends on the grains alone, never on the thread count.
template <int dim>
struct Layout {
  std::vector<Block<dim>> blocks;
  std::vector<std::vector<WallPairs<dim>>> walls;  ///< by block
  std::vector<RowPlace> places;                    ///< by grain
};

/// The positions must lie inside the periodic cell.
template <int dim>
Layout<dim> make_layout(const Specimen<dim>& specimen, const LayoutOptions& options);

/// Writes the grains' motion, the histories and the bonds back, and hands over the new breaks.
template <int dim>
void store_layout(Layout<dim>& layout, Specimen<dim>& specimen);

/// A value of a row as a vector.
template <int size>
auto row_values(double* values) {
  return Eigen::Map<Eigen::Matrix<double, size, 1>>(values);
}

template <int size>
auto row_values(const double* values) {
  return Eigen::Map<const Eigen::Matrix<double, size, 1>>(values);
}

}  // namespace arenite::dem
