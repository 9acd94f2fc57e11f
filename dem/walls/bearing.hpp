#pragma once

// Estimates, for choosing steps and speeds, of how a wall under control bears on the grains.

#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

struct Bearing {
  double contacts = 1;  ///< were it seated on a dense bed
  double stress = 0;    ///< Pa, on those
};

template <int dim>
Bearing bearing_of(const Specimen<dim>& specimen, const Wall<dim>& wall);

/// m/s; no place on the wall near the grains is faster by its set motion, which leaves out its
/// advance.
template <int dim>
double driven_speed(const Specimen<dim>& specimen, const Wall<dim>& wall);

/// m/s; the part of that which is no spin.
template <int dim>
double shifting_speed(const Wall<dim>& wall, double time);

/// m/s of the wall's fastest place against its point, by its spin. Grains that follow the cell's
/// straining, which is as in CellControl, see a shell move against that too.
template <int dim>
double turning_speed(const Specimen<dim>& specimen, const Wall<dim>& wall,
                     const Tensor<dim>& strain_rate = Tensor<dim>::Zero());

}  // namespace arenite::dem
