#include "dem/contact/pair_law.hpp"

#include <algorithm>
#include <stdexcept>

namespace arenite::dem {
namespace {

/// ln e of a linear spring and dashpot that part when the force reaches zero.
double log_restitution(double ratio) {
  if (std::abs(ratio - 1) < 1e-8) return -2;
  const double angle = ratio < 1 ? std::acos(ratio) : std::acosh(ratio);
  return -2 * ratio * angle / std::sqrt(std::abs(1 - ratio * ratio));
}

/// One body's share of the inverses of PairLaw::normal and PairLaw::tangential.
struct Compliance {
  double normal = 0;
  double tangential = 0;
};

Compliance compliance_of(const Material& material) {
  if (material.law == ContactLaw::linear) {
    const double normal = material.contact_modulus > 0 ? 0.25 / material.contact_modulus
                                                       : 0.5 / material.normal_stiffness;
    return {normal, normal / material.stiffness_ratio};
  }
  return {(1 - material.poisson_ratio) / (4 * material.shear_modulus),
          (2 - material.poisson_ratio) / (8 * material.shear_modulus)};
}

void remove_friction(PairLaw& law) {
  law.friction = law.tangential = law.tangential_damping = 0;
}

PairLaw mix_rigid_materials(const Material& first, const Material& second,
                            const Interface& overrides) {
  const auto mixed = [&](const std::optional<double>& given, double Material::*member) {
    return given.value_or(std::min(first.*member, second.*member));
  };
  return {.hertzian = false,
          .friction = mixed(overrides.friction, &Material::friction),
          .rolling_friction = mixed(overrides.rolling_friction, &Material::rolling_friction),
          .restitution = mixed(overrides.restitution, &Material::restitution),
          .adhesion = mixed(overrides.adhesion, &Material::adhesion)};
}

PairLaw mix_materials(const Material& first, const Material& second, bool second_is_rigid,
                      const Interface& overrides) {
  if (first.law == ContactLaw::rigid && second.law == ContactLaw::rigid) {
    return mix_rigid_materials(first, second, overrides);
  }
  if (first.law != second.law || (first.contact_modulus > 0) != (second.contact_modulus > 0)) {
    throw std::invalid_argument("materials '" + first.name + "' and '" + second.name +
                                "' have different contact laws");
  }
  PairLaw law;
  law.hertzian = first.law == ContactLaw::hertz_mindlin;
  law.scales_with_size = !law.hertzian && first.contact_modulus > 0;
  law.secant_share = law.hertzian ? 2.0 / 3 : 1;
  const Compliance own = compliance_of(first);
  // A linear spring is given for the whole contact, so a rigid wall leaves it as it is.
  const Compliance other = second_is_rigid && law.hertzian ? Compliance{} : compliance_of(second);
  law.normal = 1 / (own.normal + other.normal);
  law.tangential = std::min(first.tangential_factor, second.tangential_factor) /
                   (own.tangential + other.tangential);
  law.tangential_damping = std::sqrt(law.tangential / law.normal);
  law.friction = overrides.friction.value_or(std::min(first.friction, second.friction));
  law.rolling_friction = overrides.rolling_friction.value_or(
      std::min(first.rolling_friction, second.rolling_friction));
  if (law.friction == 0 || law.tangential == 0) remove_friction(law);

  const double relaxation_time = std::max(first.relaxation_time, second.relaxation_time);
  if (relaxation_time > 0 && !overrides.restitution) {
    law.relaxation = relaxation_time * law.secant_share;  // Gland (2003), eq. 4.20
  } else {
    const double restitution =
        overrides.restitution.value_or(std::min(first.restitution, second.restitution));
    law.impact_damping = damping_ratio(restitution) * (law.hertzian ? std::sqrt(10.0 / 3) : 2);
  }
  return law;
}

}  // namespace

double PairLaw::overlap_under(double force, double reduced_radius) const {
  if (!hertzian) return force / (normal * contact_radius(0, reduced_radius));
  return std::pow(force / (secant_share * normal * std::sqrt(reduced_radius)), 2.0 / 3);
}

double PairLaw::overlap_storing(double energy, double reduced_radius) const {
  if (!hertzian) return std::sqrt(2 * energy / (normal * contact_radius(0, reduced_radius)));
  return std::pow(2.5 * energy / (secant_share * normal * std::sqrt(reduced_radius)), 0.4);
}

double damping_ratio(double restitution) {
  if (restitution >= 1) return 0;
  double low = 0;
  double high = 100;
  for (int halving = 0; halving < 64; ++halving) {
    const double middle = (low + high) / 2;
    (log_restitution(middle) > std::log(restitution) ? low : high) = middle;
  }
  return low;
}

LawTable::LawTable(const std::vector<Material>& materials, const std::vector<Interface>& interfaces)
    : material_count_(static_cast<int>(materials.size())) {
  for (int material = 0; material < material_count_; ++material) {
    laws_.push_back(mix_materials(materials[material], materials[material], true, {}));
    for (int other = 0; other < material_count_; ++other) {
      const auto given = std::ranges::find_if(interfaces, [&](const Interface& interface) {
        return std::minmax(interface.first_material, interface.second_material) ==
               std::minmax(material, other);
      });
      laws_.push_back(mix_materials(materials[material], materials[other], false,
                                    given == interfaces.end() ? Interface{} : *given));
    }
  }
}

PairLaw LawTable::on_wall(int material, int wall_material, bool smooth) const {
  PairLaw law = between(material, wall_material);
  if (smooth) {
    remove_friction(law);
    law.rolling_friction = law.adhesion = 0;
  }
  return law;
}

}  // namespace arenite::dem
