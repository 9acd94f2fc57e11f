#pragma once

// What rigid contacts obey beside Signorini and Coulomb: adhesion, cement and restitution.

#include <algorithm>
#include <cmath>

#include "dem/laws/pair_law.hpp"
#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

/// m. Rigid grains whose gap or overlap is under this just touch.
inline double touching_gap(const RigidSettings& settings, double mean_diameter) {
  return settings.overlap_limit * mean_diameter / 10;
}

/// N with which a pair can pull. `reach` is Rᵢ + Rⱼ, and `bond` may be null.
template <int dim>
double adhesion_of(const PairLaw& law, const Bond<dim>* bond, double reach, bool touches) {
  const double own = touches ? law.adhesion * reach : 0;
  return bond == nullptr ? own : std::max(own, bond->threshold);
}

/// How far a bond has gone towards the edge of its ellipse, which is at a norm of 1.
struct BondDrift {
  double opening = 0;
  double sliding = 0;
  double rolling = 0;

  [[nodiscard]] double squared_norm() const {
    return opening * opening + std::max(sliding * sliding, rolling * rolling);
  }
  [[nodiscard]] BreakMode mode() const {
    if (opening >= std::max(sliding, rolling)) return BreakMode::tension;
    return sliding >= rolling ? BreakMode::shear : BreakMode::bending;
  }
};

/// The two cemented points slide apart, or roll away from the contact together.
template <int dim>
BondDrift drift_of(const Bond<dim>& bond, const Cement& cement, const Vector<dim>& normal,
                   double distance, double first_radius, double second_radius) {
  const auto offset = [&](const Vector<dim>& anchor, double radius) {
    return Vector<dim>(radius * (anchor - anchor.dot(normal) * normal));
  };
  const Vector<dim> first = offset(bond.first_anchor, first_radius);
  const Vector<dim> second = offset(bond.second_anchor, second_radius);
  const double reach = first_radius + second_radius;
  const double across = cement.sliding_range * reach;
  return {std::max(distance - bond.rest_length, 0.0) / (cement.opening_range * reach),
          (first - second).norm() / across, (first + second).norm() / (2 * across)};
}

/// m/s: the least speed at which a pair may open after a step, if it opened at `before`. A pair
/// that does not bounce may close its gap and no more. One that was parting may come back at
/// Moreau's −e × before, without which a rebound could create energy.
inline double least_opening_speed(double gap, double before, double restitution, double time_step) {
  const double closing = -std::max(gap, 0.0) / time_step;
  if (restitution == 0) return closing;
  return before < closing ? -restitution * before : std::min(closing, -restitution * before);
}

/// m/s: the same for a pair that loads or other impacts close within the step. Were it just to
/// close its gap, it would meet without restitution. So it rebounds from where it is, which keeps
/// all energy at e = 1, and closes only the share 1 − e of its gap.
inline double least_rebound_speed(double gap, double before, double restitution, double time_step) {
  const double closing = -std::max(gap, 0.0) / time_step;
  return std::max(least_opening_speed(gap, before, restitution, time_step),
                  (1 - restitution) * closing - restitution * before);
}

}  // namespace arenite::dem
