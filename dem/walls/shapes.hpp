#pragma once

#include <optional>
#include <vector>

#include "dem/neighbours/bounds.hpp"
#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

/// A segment, or the two triangles of a flat figure with these corners in turn.
template <int dim>
void add_flat_face(std::vector<Facet<dim>>& facets,
                   const std::array<Vector<dim>, std::size_t{2} * (dim - 1)>& corners);

/// The directions across a unit normal, in columns. In 3D the first is `first` less its part along
/// the normal, or else the nearest to x, or to y for a normal along x.
template <int dim>
Eigen::Matrix<double, dim, dim - 1> directions_across(const Vector<dim>& normal,
                                                      const std::optional<Vector<dim>>& first = {});

/// A rectangle or a segment round the origin, with these sides in its columns.
template <int dim>
std::vector<Facet<dim>> plate_facets(const Eigen::Matrix<double, dim, dim - 1>& sides);

/// The faces of a box. Face 2 × axis is the low one along that axis, and the next the high one.
template <int dim>
std::vector<Facet<dim>> box_facets(const Bounds<dim>& box,
                                   const std::array<bool, std::size_t{2} * dim>& left_open = {});

/// The mantle of a cone round a unit axis, from the first radius at the origin to the second at
/// this length. Its facets meet at under 3°, and so act as one smooth surface.
std::vector<Facet<3>> cone_facets(const Vector<3>& axis, double length,
                                  const std::array<double, 2>& radii);

/// Of any length, and towards either face.
template <int dim>
Vector<dim> facet_normal(const Facet<dim>& facet) {
  const Vector<dim> side = facet[1] - facet[0];
  if constexpr (dim == 2) {
    return {side[1], -side[0]};
  } else {
    return moment_of<3>(side, facet[2] - facet[0]);
  }
}

template <int dim>
bool is_endless(const Wall<dim>& wall) {
  return wall.shape == WallShape::plane ||
         (dim == 3 && wall.shape == WallShape::cylinder && std::isinf(wall.length));
}

/// The wall as facets where it now is, for pictures and bounds. Of an endless wall, the part across
/// `view`.
template <int dim>
std::vector<Facet<dim>> drawn_facets(const Wall<dim>& wall, const Bounds<dim>& view);

template <int dim>
Bounds<dim> cell_bounds(const Cell<dim>& cell);

/// Stretches the cell along its open axes until it holds the box.
template <int dim>
void widen_cell(Cell<dim>& cell, const Bounds<dim>& box) {
  for (int axis = 0; axis < dim; ++axis) {
    if (cell.periodic[axis]) continue;
    const double high = std::max(cell.origin[axis] + cell.edges(axis, axis), box.high[axis]);
    cell.origin[axis] = std::min(cell.origin[axis], box.low[axis]);
    cell.edges(axis, axis) = high - cell.origin[axis];
  }
}

/// Of an endless wall, the part across the cell.
template <int dim>
Bounds<dim> wall_bounds(const Wall<dim>& wall, const Cell<dim>& cell);

/// The cell and all walls that end.
template <int dim>
Bounds<dim> scene_bounds(const Specimen<dim>& specimen);

/// The cell and the grains, as far as the planes along the axes leave room: the view of a picture.
template <int dim>
Bounds<dim> drawn_bounds(const Specimen<dim>& specimen);

/// Takes a wall away with its contacts. Throws std::invalid_argument for a membrane's platen.
template <int dim>
void remove_wall(Specimen<dim>& specimen, std::size_t wall);

}  // namespace arenite::dem
