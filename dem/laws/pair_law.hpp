#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "dem/specimen/material.hpp"

namespace arenite::dem {

template <int dim>
struct Grain;
struct UserLaw;

/// Room for the struct of a user's law.
using PairConstants = std::array<double, 8>;

/// The constants of contacts between two materials. Every stiffness is a constant times the
/// contact radius a, which is √(R* δ) for Hertz-Mindlin; for the linear law it is 1, or R*
/// with a contact modulus; and for a user's law it is kₙ itself.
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
  double adhesion = 0;            ///< N/m
  const UserLaw* user = nullptr;
  PairConstants user_constants{};

  [[nodiscard]] double contact_radius(double overlap, double reduced_radius) const;
  /// The most that it is up to this overlap.
  [[nodiscard]] double contact_radius_bound(double overlap, double reduced_radius) const;
  /// Normal dashpot in N s/m, given kₙ and 1/mᵢ + 1/mⱼ.
  [[nodiscard]] double dashpot(double stiffness, double inverse_mass) const;
  /// The overlap that carries this normal force.
  [[nodiscard]] double overlap_under(double force, double reduced_radius) const;
  /// The overlap that stores this energy.
  [[nodiscard]] double overlap_storing(double energy, double reduced_radius) const;
};

/// The damping ratio of a spring and dashpot that rebound with this restitution when the contact
/// may not pull. The same ratio serves any power of the overlap, with a dashpot growing as √kₙ.
double damping_ratio(double restitution);

/// How many steps of a wall's weakenings this slip has passed. The law changes only with that.
int weakening_steps(const std::vector<Weakening>& weakenings, int wall, double slip);

/// The law of every pair of materials. Springs mix as their law says; friction, rolling friction,
/// restitution and adhesion take the smaller value unless an interface gives another.
class LawTable {
 public:
  LawTable(const std::vector<Material>& materials, const std::vector<Interface>& interfaces);

  /// `other` may be rigid_material (-1). `smooth` is whether either grain is.
  [[nodiscard]] const PairLaw& between(int material, int other, bool smooth = false) const {
    return (smooth ? smooth_ : laws_)[place_of(material, other)];
  }
  template <int dim>
  [[nodiscard]] const PairLaw& between(const Grain<dim>& first, const Grain<dim>& second) const {
    return between(first.material, second.material, first.smooth || second.smooth);
  }

  /// `smooth` is whether the wall is, which also takes its adhesion.
  [[nodiscard]] PairLaw on_wall(int material, int wall_material, bool smooth) const;
  /// For one grain on a part of one of a specimen's walls, as far as that has weakened for it.
  template <class Specimen, int dim>
  [[nodiscard]] PairLaw on_wall(const Specimen& specimen, const Grain<dim>& grain, std::size_t wall,
                                int wall_material) const {
    PairLaw law = mixed_[place_of(grain.material, wall_material)];
    weaken(law, specimen.weakenings, static_cast<int>(wall), grain.slip);
    return finished(law, grain.smooth, specimen.walls[wall].smooth);
  }

 private:
  [[nodiscard]] int place_of(int material, int other) const {
    return material * (material_count_ + 1) + other + 1;
  }
  static void weaken(PairLaw& law, const std::vector<Weakening>& weakenings, int wall, double slip);
  /// Takes the tangential spring from a law that is left without friction.
  static PairLaw finished(PairLaw law, bool smooth_grain, bool smooth_wall);

  int material_count_;
  std::vector<PairLaw> mixed_;
  std::vector<PairLaw> laws_;
  std::vector<PairLaw> smooth_;
};

}  // namespace arenite::dem
