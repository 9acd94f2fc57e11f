#pragma once

// A damage law in a body. Softening follows a nonlocal average, which each step forecasts from the
// one before, so the equations of a step never soften.

#include "continuum/body/body.hpp"
#include "continuum/damage/damage_law.hpp"

namespace arenite::continuum {

/// The factor on the strength at each of some positions (m), as means over a given length.
using StrengthField =
    std::function<std::vector<double>(const std::vector<Vector<3>>& positions, double length)>;

/// Makes the law the problem's material. Its fields are damage, stiffness_loss, strength_loss,
/// shear_strain and strength_factor. Throws std::invalid_argument for a faulty law, or one of 2D in
/// 3D.
template <int dim>
void use_damage_law(BodyProblem<dim>& problem, const DamageLaw& law,
                    const StrengthField& strength = {});

/// A body of that material at its last equilibrium.
struct DamageSurvey {
  double volume = 0;  ///< m^3; m^2 in 2D
  double mean_damage = 0;
  double largest_damage = 0;
  double softened_share = 0;  ///< of the volume, which has lost a tenth of its strength or more
  /// The share of that whose least stress is well outside the law's pressures.
  double untested_share = 0;
  /// m: the mean over that of the width that a band can have; without any, the body's least.
  double band_width = 0;
};

template <int dim>
DamageSurvey survey_damage(const Body<dim>& body, const DamageLaw& law);

}  // namespace arenite::continuum
