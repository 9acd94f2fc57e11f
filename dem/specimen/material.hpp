#pragma once

#include <optional>
#include <string>
#include <vector>

namespace arenite::dem {

/// Rigid grains have no springs, and are moved by contact dynamics.
enum class ContactLaw { hertz_mindlin, linear, rigid };

/// What grains or walls are made of. All materials of one specimen share one law.
struct Material {
  std::string name = "material";
  ContactLaw law = ContactLaw::hertz_mindlin;
  double shear_modulus = 0;  ///< Pa; Hertz-Mindlin only
  double poisson_ratio = 0;
  double normal_stiffness = 0;  ///< N/m between two grains of this material; linear law only
  /// Pa; in its place, a stiffness of this × 2RᵢRⱼ/(Rᵢ + Rⱼ) (Guo and Zhao, 2014).
  double contact_modulus = 0;
  double stiffness_ratio = 1;    ///< tangential over normal stiffness; linear law only
  double tangential_factor = 1;  ///< scales the tangential stiffness of either law
  double density = 0;            ///< kg/m³; 0 leaves it to the file that the grains come from
  double friction = 0;
  double rolling_friction = 0;  ///< the moment is capped at this × (Rᵢ + Rⱼ) × normal force
  double restitution = 1;       ///< of a head-on impact
  double relaxation_time = 0;   ///< s; dashpot over spring, in place of a restitution
  double adhesion = 0;          ///< N/m; rigid grains that touch pull with this × (Rᵢ + Rⱼ)
  std::optional<double> contact_angle = {};  ///< rad, in place of the liquid's own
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

}  // namespace arenite::dem
