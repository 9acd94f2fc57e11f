#pragma once

// Meshes of quadrilaterals or hexahedra. Lengths are in m; `cells` sets how fine they are.

#include "continuum/mesh/mesh.hpp"

namespace arenite::continuum {

/// From the origin to `size`, with `cells` cells along its shortest side.
template <int dim>
Mesh<dim> box_mesh(const Vector<dim>& size, int cells);

/// The half (in 3D the quarter) of the ground under a strip (a square) of full width `width`,
/// centred on the origin. The top, at height 0, is `footing` and `surface`. `cells` cells span the
/// half width and shrink towards the footing's edge.
template <int dim>
Mesh<dim> footing_mesh(const Vector<dim>& size, double width, int cells);

/// Round the vertical axis from height 0, with `cells` cells across its radius or wall; in 2D its
/// cross-section. Its walls are `outer` and, if the inner radius is positive, `inner`. A quarter
/// has positive x and y.
template <int dim>
Mesh<dim> cylinder_mesh(double radius, double inner_radius, double height, int cells,
                        bool quarter = false);

/// The quarter of a plate from the origin to `size`, with a hole `cavity` round the origin (in 3D,
/// round the vertical axis). `cells` cells span an eighth of the hole's rim.
template <int dim>
Mesh<dim> cavity_mesh(const Vector<dim>& size, double radius, int cells);

/// The whole of such a plate, of full widths `size` along x and y.
template <int dim>
Mesh<dim> plate_mesh(const Vector<dim>& size, double radius, int cells);

}  // namespace arenite::continuum
