#pragma once

// Which cells of a mesh meet, by the numbers of their corners alone.

#include "continuum/mesh/elements.hpp"

namespace arenite::continuum {

/// The corners of each side of the unit cell, in order round the side. They count with x fastest.
const std::vector<Corners>& unit_sides(int dim, bool simplex);

/// The vertices of one of those sides of a cell.
template <int dim>
Corners side_corners(const Mesh<dim>& mesh, std::size_t cell, int side);

struct CellSide {
  int cell = -1;
  int side = 0;

  [[nodiscard]] bool exists() const { return cell >= 0; }
};

/// For each side of each cell, the side of its neighbour if it has one.
using Neighbours = std::vector<std::array<CellSide, 6>>;

/// Throws std::invalid_argument for a cell that lists a corner twice, or a face of three cells.
template <int dim>
Neighbours find_neighbours(const Mesh<dim>& mesh);

/// Sorts the numbers below a count into the groups that pairs of them link.
class Linkage {
 public:
  explicit Linkage(std::size_t count);

  void link(int a, int b);
  /// The lowest number of its group.
  int root(int item);
  /// In the order of their roots, and each rising.
  std::vector<std::vector<int>> groups();

 private:
  std::vector<int> parents_;
};

/// The nodes of each part of a body; no cell has nodes in two.
template <int dim>
std::vector<std::vector<int>> nodes_by_part(const Elements<dim>& elements);

}  // namespace arenite::continuum
