#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "continuum/materials/voigt.hpp"

namespace arenite::continuum {

/// Places in Mesh::vertices. A cell's corners go round its base, as in VTK and Gmsh.
using Corners = std::vector<int>;

/// The place in that order of a corner counted with x fastest, and the reverse.
inline constexpr std::array<int, 8> round_order = {0, 1, 3, 2, 4, 5, 7, 6};

/// Cells of one shape: triangles, quadrilaterals, tetrahedra or hexahedra.
///
/// Beside its named boundaries, a mesh has one for each side of its bounding box where it has
/// faces: left and right along x, bottom and top along the last axis, and in 3D front and back
/// along y. Outer faces without any name are the boundary "unnamed".
template <int dim>
struct Mesh {
  std::vector<Vector<dim>> vertices;  ///< m
  std::vector<Corners> cells;
  std::map<std::string, std::vector<Corners>> boundaries;  ///< faces, outer or inner
  std::map<std::string, std::vector<int>> regions;         ///< cells
  /// Of curved edges, by their ends with the lower first.
  std::map<std::pair<int, int>, Vector<dim>> edge_midpoints;
  /// m: the centres of a boundary's faces that have a corner which is no vertex.
  std::map<std::string, std::vector<Vector<dim>>> stray_faces = {};

  bool has_simplices() const { return cells.front().size() == dim + 1; }

  /// Lowest and highest corner of the bounding box.
  std::array<Vector<dim>, 2> bounds() const {
    std::array<Vector<dim>, 2> box = {vertices.front(), vertices.front()};
    for (const Vector<dim>& vertex : vertices) {
      box = {box[0].cwiseMin(vertex), box[1].cwiseMax(vertex)};
    }
    return box;
  }

  /// The mean of a cell's or a face's corners.
  Vector<dim> centre_of(const Corners& corners) const {
    Vector<dim> sum = Vector<dim>::Zero();
    for (const int vertex : corners) sum += vertices[vertex];
    return sum / static_cast<double>(corners.size());
  }
};

/// The same for every listing of a face or a cell.
inline Corners sorted_corners(Corners corners) {
  std::ranges::sort(corners);
  return corners;
}

}  // namespace arenite::continuum
