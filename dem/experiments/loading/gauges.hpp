#pragma once

// The size and stresses of a specimen under test. It is periodic throughout, or stands between
// platens with periodic sides, a membrane, walls or bare sides.

#include "dem/contact/network.hpp"
#include "dem/experiments/container/container.hpp"

namespace arenite::dem {

/// Throws std::invalid_argument if the specimen is none of these.
template <int dim>
void require_testable(const Specimen<dim>& specimen);

/// Whether its sides are bare. Its cross-section is then the cell's, and stays as it is.
template <int dim>
bool is_unconfined(const Specimen<dim>& specimen) {
  return !specimen.membrane.exists() && !specimen.cell.periodic[0] && !has_side_walls(specimen);
}

/// m; where the specimen ends at its lower (0) or upper (1) platen, or else the cell's.
template <int dim>
double end_level(const Specimen<dim>& specimen, int end);

/// m.
template <int dim>
double height_of(const Specimen<dim>& specimen) {
  return end_level(specimen, 1) - end_level(specimen, 0);
}

/// Area (2D) or volume (3D) between the ends and inside the sides.
template <int dim>
double measure_of(const Specimen<dim>& specimen);

/// Whether the grains of a 3D specimen make an upright cylinder, over five of them wide.
template <int dim>
bool stands_round(const Specimen<dim>& specimen);

/// m; the mean width in 2D. In 3D, the diameter of a circle with the mean outer cross-section in a
/// membrane or if the specimen is round, and else the side of such a square.
template <int dim>
double width_of(const Specimen<dim>& specimen);

/// Σ f ⊗ branch in N m, of the parts of the branches that lie between the ends.
template <int dim>
Tensor<dim> virial_between_ends(const Specimen<dim>& specimen, const Network<dim>& network);

/// The mean of the horizontal normal stresses.
template <int dim>
double lateral_part(const Tensor<dim>& stress) {
  return stress.diagonal().template head<dim - 1>().mean();
}

/// Pa; the mean lateral stress that the membrane's pressures call for.
template <int dim>
double membrane_stress(const Specimen<dim>& specimen);

/// Pa; the lateral stress of the contacts in the core: the middle half of the height, and clear of
/// the membrane. NaN if a specimen is too thin to have one.
template <int dim>
double core_lateral_stress(const Specimen<dim>& specimen, const Network<dim>& network);

/// Of the grains whose centres are in that core, overlaps counted twice.
template <int dim>
double core_solid_fraction(const Specimen<dim>& specimen);

/// m³ of grains within measure_of. A membrane and rough platens cut through grains, so there it is
/// reckoned from the core, which holds only while the specimen is uniform.
template <int dim>
double solid_volume_of(const Specimen<dim>& specimen) {
  const bool is_cut =
      specimen.membrane.exists() || (!specimen.platens.empty() && specimen.platens[0].depth > 0);
  return specimen.thickness() *
         (is_cut ? core_solid_fraction(specimen) * measure_of(specimen) : specimen.solid_measure());
}

/// Mean contacts of the free grains that are not in the membrane, walls included.
template <int dim>
double inner_coordination(const Specimen<dim>& specimen, const Network<dim>& network);

/// Pa; the axial modulus if the grains followed an axial strain exactly, which is an upper bound.
template <int dim>
double affine_axial_modulus(const Network<dim>& network, double volume);

/// Gives the open edges of the cell the specimen's height and volume, so that measures over the
/// cell are true.
template <int dim>
void fit_cell(Specimen<dim>& specimen);

}  // namespace arenite::dem
