#pragma once

// Quasi-static steps, in which each grain's mass follows the stiffness of its contacts.

#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

/// A grain's mass over its restraint × Δt². Leapfrog needs 0.5 for neighbours in opposition, and
/// the rest is for the coupling of spins to forces. FIRE's kicks are up to 1.3 steps long.
constexpr double stable_mass_factor(bool minimising) {
  return minimising ? 0.8 : 0.6;
}

struct MassScaling {
  double time_step = 0;        ///< s, at which the scaled masses add up to about the true ones
  double least_stiffness = 0;  ///< N/m, as in Drive
  double modulus = 0;          ///< Pa, roughly, of the packing
};

/// For soft grains that may come to carry this stress in Pa. With 0, their present contacts count.
template <int dim>
MassScaling choose_mass_scaling(const Specimen<dim>& specimen, double stress, bool minimising);

}  // namespace arenite::dem
