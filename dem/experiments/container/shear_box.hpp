#pragma once

// The direct shear test. The lower half of a box slides along x under the upper one.

#include <functional>

#include "dem/simulation/simulation.hpp"

namespace arenite::dem {

struct BoxSplit {
  double level = 0.5;            ///< of the shear plane, over the bed's height
  double gap = 0;                ///< m, between the halves
  bool lid_holds_frame = false;  ///< the upper half is part of the lid, and rises with it
};

/// Replaces the sides of a closed container by the walls "lower_box" and "upper_box", each with a
/// flange that covers the other as it slides by up to `travel` m. Contacts keep their histories.
template <int dim>
void split_box(Specimen<dim>& specimen, const BoxSplit& split, double travel);

struct ShearSettings {
  double normal_stress = 0;  ///< Pa, over the first section
  double displacement = 0;   ///< m; negative goes back
  double speed = 0;          ///< m/s, positive
  WallControl lid = WallControl::force;
  double lid_mass = 0;            ///< kg, of a dead weight; a force makes up the rest of the load
  std::array<double, 3> gains{};  ///< of a PID
  int rows = 200;
  bool scales_masses = false;  ///< under the exact lid
};

/// Displacements are those at the end of a row, and stresses are means over it, in Pa.
struct ShearRow {
  double displacement = 0;   ///< m
  double rise = 0;           ///< m, of the lid
  double shear_stress = 0;   ///< from the force that holds the upper half and the lid in place
  double normal_stress = 0;  ///< from the lid
  double plane_stress = 0;   ///< from the lid and the friction on the upper half together
  double worst_error = 0;    ///< of the normal stress in any step, over the set one
  double coordination = 0;
};

/// Slides the lower half of a split box, which stands still in the end. `add_row` is told how many
/// of the rows were passed before this one, and now.
template <int dim>
void shear_box(
    Simulation<dim>& simulation, const ShearSettings& settings,
    const std::function<void(const ShearRow&, double rows_before, double rows)>& add_row);

}  // namespace arenite::dem
