#pragma once

#include "continuum/body/body.hpp"

namespace arenite::continuum {

/// The mean of each cell's points.
template <int dim>
std::vector<PointState<dim>> cell_states(const Body<dim>& body);

/// The body cut into one quadrilateral or hexahedron for each Gauss point, in their order. Under
/// large strains it is the deformed body.
template <int dim>
Mesh<dim> point_cells(const Body<dim>& body);

/// m^3 (m^2 in 2D) that have yielded, and in all.
template <int dim>
std::array<double, 2> plastic_and_total_volume(const Body<dim>& body);

/// Pa: half the difference of the largest and smallest principal stresses.
double largest_shear_stress(const Voigt<3>& stress);

/// m: the circle round the cavity of cavity_mesh that holds as much as has yielded.
template <int dim>
double plastic_radius(const Body<dim>& body, double cavity_radius);

/// The vertical stress of a layer's own weight (N/m^3) under a level top, and `ratio` times that
/// along both horizontal axes.
template <int dim>
Voigt<3> geostatic_stress(double unit_weight, double ratio, double depth) {
  Voigt<3> stress = Voigt<3>::Zero();
  stress.head<3>().setConstant(ratio * unit_weight * depth);
  stress[dim - 1] = unit_weight * depth;
  return stress;
}

}  // namespace arenite::continuum
