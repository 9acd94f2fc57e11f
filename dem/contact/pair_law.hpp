#pragma once

#include <cmath>
#include <vector>

#include "dem/specimen/material.hpp"

namespace arenite::dem {

/// The constants of contacts between two materials. Every stiffness is a constant times the
/// contact radius a, which is √(R* δ) for Hertz-Mindlin; for the linear law it is 1, or R*
/// with a contact modulus.
struct PairLaw {
  bool hertzian = true;
  bool scales_with_size = false;  ///< the linear law has a contact modulus
  double normal = 0;              ///< tangent stiffness kₙ over a: 2E*, or the linear spring
  double secant_share = 1;        ///< elastic force over kₙ δ: 2/3 for Hertz
  double tangential = 0;          ///< kₜ over a: 8G*, or the linear spring; 0 without friction
  double friction = 0;
  double rolling_friction = 0;
  double impact_damping = 0;      ///< normal dashpot over √(m* kₙ)
  double relaxation = 0;          ///< s; normal dashpot over kₙ
  double tangential_damping = 0;  ///< tangential over normal dashpot: √(kₜ/kₙ)
  double restitution = 0;         ///< of rigid grains, which have no springs or dashpots
  double adhesion = 0;            ///< N/m, likewise

  [[nodiscard]] double contact_radius(double overlap, double reduced_radius) const {
    if (hertzian) return std::sqrt(reduced_radius * overlap);
    return scales_with_size ? reduced_radius : 1;
  }
  /// Normal dashpot in N s/m, given kₙ and 1/mᵢ + 1/mⱼ.
  [[nodiscard]] double dashpot(double stiffness, double inverse_mass) const {
    if (inverse_mass == 0) return 0;
    return impact_damping * std::sqrt(stiffness / inverse_mass) + relaxation * stiffness;
  }
  /// The overlap that carries this normal force.
  [[nodiscard]] double overlap_under(double force, double reduced_radius) const;
  /// The overlap that stores this energy.
  [[nodiscard]] double overlap_storing(double energy, double reduced_radius) const;
};

/// The damping ratio of a spring and dashpot that rebound with this restitution when the contact
/// may not pull. The same ratio serves Hertz with a dashpot growing as δ^¼.
double damping_ratio(double restitution);

/// The law of every pair of materials. Springs add in series; friction, rolling friction,
/// restitution and adhesion take the smaller value unless an interface gives another.
class LawTable {
 public:
  LawTable(const std::vector<Material>& materials, const std::vector<Interface>& interfaces);

  /// `other` may be rigid_material (-1).
  [[nodiscard]] const PairLaw& between(int material, int other) const {
    return laws_[material * (material_count_ + 1) + other + 1];
  }
  [[nodiscard]] PairLaw on_wall(int material, int wall_material, bool smooth) const;

 private:
  int material_count_;
  std::vector<PairLaw> laws_;
};

}  // namespace arenite::dem
