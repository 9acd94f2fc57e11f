#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace arenite::dem {

/// Rigid grains have no springs, and are moved by contact dynamics. A user's law is one that the
/// program registers (dem/laws/user_law.hpp).
enum class ContactLaw { hertz_mindlin, linear, rigid, user };

/// The values of a user's law by the names of its keys, in SI units and radians.
using LawConstants = std::map<std::string, double>;

/// What grains or walls are made of. All materials of one specimen share one law.
struct Material {
  std::string name = "material";
  ContactLaw law = ContactLaw::hertz_mindlin;
  double shear_modulus = 0;  ///< Pa; Hertz-Mindlin only
  double poisson_ratio = 0;
  double normal_stiffness = 0;  ///< N/m between two grains of this material; linear law only
  /// Pa; in its place, a stiffness of this × 2RᵢRⱼ/(Rᵢ + Rⱼ) (Guo and Zhao, 2014).
  double contact_modulus = 0;
  double stiffness_ratio = 1;    ///< tangential over normal stiffness; not of Hertz-Mindlin
  double tangential_factor = 1;  ///< scales the tangential stiffness of any law
  double density = 0;            ///< kg/m³; 0 leaves it to the file that the grains come from
  double friction = 0;
  double rolling_friction = 0;  ///< the moment is capped at this × (Rᵢ + Rⱼ) × normal force
  double restitution = 1;       ///< of a head-on impact
  double relaxation_time = 0;   ///< s; dashpot over spring, in place of a restitution
  double adhesion = 0;          ///< N/m; grains that touch pull with this × (Rᵢ + Rⱼ)
  std::optional<double> contact_angle = {};  ///< rad, in place of the liquid's own
  std::string law_name = {};                 ///< of a user's law
  LawConstants constants = {};
};

inline bool are_rigid(const std::vector<Material>& materials) {
  return !materials.empty() && materials.front().law == ContactLaw::rigid;
}

/// Values for contacts between two materials, in place of the mixing rules.
struct Interface {
  int first_material = 0;
  int second_material = 0;
  std::optional<double> friction;
  std::optional<double> rolling_friction;
  std::optional<double> restitution;
  std::optional<double> adhesion = {};
};

/// A wall's friction and adhesion for the grains that have slipped far enough.
struct Weakening {
  int wall = 0;
  double slip = 0;  ///< m, as Grain::slip
  /// m; from here to `slip` the values change in eight equal steps. Left out, they jump.
  std::optional<double> from_slip = {};
  std::optional<double> friction = {};
  std::optional<double> adhesion = {};  ///< N/m
};

}  // namespace arenite::dem
