#pragma once

#include <vector>

#include "dem/specimen/specimen.hpp"
#include "dem/step/block.hpp"
#include "dem/step/wall_pairs.hpp"

namespace arenite::dem {

struct LayoutOptions {
  bool damped = true;
  bool track_rotation = false;
  bool scales_masses = false;
  /// If not `damped`, these stand in for the materials' and cements' own.
  double relaxation = 0;  ///< s; a contact's dashpot over its stiffness
  double bond_damping_ratio = 0;
};

/// A specimen cut into blocks. The cut depends on the grains alone, never on the thread count.
template <int dim>
struct Layout {
  LayoutOptions options;
  std::vector<Block<dim>> blocks;
  std::vector<std::vector<WallPairs<dim>>> walls;  ///< by block
  RawVector<RowPlace> places;                      ///< by grain
  double border_share = 0;   ///< of the listed pairs; it grows as the blocks' grains mingle
  bool one_surface = false;  ///< there is one material, and no smooth grain

  [[nodiscard]] const double* row(RowPlace place, int column = 0) const {
    return blocks[place.block()].rows.at(place.row(), column);
  }
};

/// Blocks with the pairs that the specimen remembers. It takes the specimen's `contacts` away, so
/// that memory holds them once. The positions must lie inside the periodic cell.
template <int dim>
Layout<dim> make_layout(Specimen<dim>& specimen, const LayoutOptions& options);

/// Lists anew the pairs of grains that are less than `skin` apart, and those with walls less than
/// `wall_skin`. Grains stay in their rows, and active pairs stay active. The specimen's grains and
/// wall contacts must be up to date; the grains of both are wrapped into the periodic cell.
template <int dim>
void list_pairs(Layout<dim>& layout, Specimen<dim>& specimen, double skin, double wall_skin);

/// Copies the rows of a block's ghosts from their sources.
template <int dim>
void refresh_ghosts(Layout<dim>& layout, std::size_t block);

/// Ends a block's step: copies its rows to their ghosts of the next step, and turns to its own. All
/// blocks must do so in each step.
template <int dim>
void exchange_ghosts(Layout<dim>& layout, std::size_t block);

/// After the ghosts have been listed, by their sources, and their rows made.
template <int dim>
void plan_ghost_exchange(Layout<dim>& layout);

/// Writes the grains' motion and their contacts with walls back.
template <int dim>
void store_grains(const Layout<dim>& layout, Specimen<dim>& specimen);

/// After that, writes the histories and bonds back, and hands over the new breaks. It reads no
/// rows.
template <int dim>
void store_pairs(Layout<dim>& layout, Specimen<dim>& specimen);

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
