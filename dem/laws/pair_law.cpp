#include "dem/laws/pair_law.hpp"

#include <algorithm>
#include <stdexcept>

#include "dem/laws/contact-inl.hpp"

namespace arenite::dem {
namespace {

namespace scalar = HWY_NAMESPACE;

/// ln e of a linear spring and dashpot that part when the force reaches zero.
double log_restitution(double ratio) {
  if (std::abs(ratio - 1) < 1e-8) return -2;
  const double angle = ratio < 1 ? std::acos(ratio) : std::acosh(ratio);
  return -2 * ratio * angle / std::sqrt(std::abs(1 - ratio * ratio));
}

PairLaw mix_materials(const Material& first, const Material& second, bool second_is_rigid,
                      const Interface& overrides) {
  const auto mixed = [&](const std::optional<double>& given, double Material::*member) {
    return given.value_or(std::min(first.*member, second.*member));
  };
  PairLaw law{.hertzian = first.law == ContactLaw::hertz_mindlin,
              .friction = mixed(overrides.friction, &Material::friction),
              .rolling_friction = mixed(overrides.rolling_friction, &Material::rolling_friction),
              .adhesion = mixed(overrides.adhesion, &Material::adhesion)};
  const double restitution = mixed(overrides.restitution, &Material::restitution);
  if (first.law == ContactLaw::rigid && second.law == ContactLaw::rigid) {
    law.restitution = restitution;
    return law;
  }
  if (first.law != second.law || first.law_name != second.law_name ||
      (first.contact_modulus > 0) != (second.contact_modulus > 0)) {
    throw std::invalid_argument("materials '" + first.name + "' and '" + second.name +
                                "' have different contact laws");
  }
  if (first.law == ContactLaw::user) {
    user_law_of(second);
    law.user = &user_law_of(first);
  }
  const scalar::Mixed springs = scalar::with_springs(
      law, [&](auto kind) { return kind.mix(first, second_is_rigid ? nullptr : &second, law); });
  law.normal = 1 / springs.normal_compliance;
  law.secant_share = 1 / springs.exponent;
  law.tangential = mixed({}, &Material::tangential_factor) / springs.tangential_compliance;
  law.tangential_damping = std::sqrt(law.tangential / law.normal);

  const double relaxation_time = std::max(first.relaxation_time, second.relaxation_time);
  if (relaxation_time > 0 && !overrides.restitution) {
    law.relaxation = relaxation_time * law.secant_share;  // Gland (2003), eq. 4.20
  } else {
    // A force that grows as δⁿ is a linear oscillator in δ^((n + 1)/2).
    law.impact_damping =
        damping_ratio(restitution) * std::sqrt(2 * (springs.exponent + 1) / springs.exponent);
  }
  return law;
}

constexpr int steps_of_a_weakening = 8;

int steps_taken(const Weakening& weakening, int wall, double slip) {
  if (weakening.wall != wall) return 0;
  if (slip >= weakening.slip) return steps_of_a_weakening;
  const double start = weakening.from_slip.value_or(weakening.slip);
  if (slip <= start) return 0;
  return static_cast<int>(
      std::lround(steps_of_a_weakening * (slip - start) / (weakening.slip - start)));
}

}  // namespace

double PairLaw::contact_radius(double overlap, double reduced_radius) const {
  const scalar::Touch<double> touch{overlap, reduced_radius, 1 / reduced_radius, true};
  return scalar::with_springs(*this,
                              [&](auto kind) { return kind.spring(*this, touch).contact_radius; });
}

double PairLaw::contact_radius_bound(double overlap, double reduced_radius) const {
  return user == nullptr ? contact_radius(overlap, reduced_radius)
                         : user->stiffness_bound(user_constants, overlap, reduced_radius);
}

double PairLaw::dashpot(double stiffness, double inverse_mass) const {
  return scalar::normal_dashpot(*this, stiffness, inverse_mass);
}

double PairLaw::overlap_under(double force, double reduced_radius) const {
  return scalar::with_springs(
      *this, [&](auto kind) { return kind.overlap_under(*this, force, reduced_radius); });
}

double PairLaw::overlap_storing(double energy, double reduced_radius) const {
  return scalar::with_springs(
      *this, [&](auto kind) { return kind.overlap_storing(*this, energy, reduced_radius); });
}

int weakening_steps(const std::vector<Weakening>& weakenings, int wall, double slip) {
  int steps = 0;
  for (const Weakening& weakening : weakenings) steps += steps_taken(weakening, wall, slip);
  return steps;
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
    mixed_.push_back(mix_materials(materials[material], materials[material], true, {}));
    for (int other = 0; other < material_count_; ++other) {
      const auto given = std::ranges::find_if(interfaces, [&](const Interface& interface) {
        return std::minmax(interface.first_material, interface.second_material) ==
               std::minmax(material, other);
      });
      mixed_.push_back(mix_materials(materials[material], materials[other], false,
                                     given == interfaces.end() ? Interface{} : *given));
    }
  }
  for (const PairLaw& law : mixed_) {
    laws_.push_back(finished(law, false, false));
    smooth_.push_back(finished(law, true, false));
  }
}

PairLaw LawTable::on_wall(int material, int wall_material, bool smooth) const {
  return finished(between(material, wall_material), false, smooth);
}

void LawTable::weaken(PairLaw& law, const std::vector<Weakening>& weakenings, int wall,
                      double slip) {
  for (const Weakening& weakening : weakenings) {
    const double share = steps_taken(weakening, wall, slip) / double{steps_of_a_weakening};
    law.friction = std::lerp(law.friction, weakening.friction.value_or(law.friction), share);
    law.adhesion = std::lerp(law.adhesion, weakening.adhesion.value_or(law.adhesion), share);
  }
}

PairLaw LawTable::finished(PairLaw law, bool smooth_grain, bool smooth_wall) {
  if (smooth_wall) law.adhesion = 0;
  if (smooth_grain || smooth_wall) law.friction = law.rolling_friction = 0;
  const bool soft = law.normal > 0;
  if (law.friction == 0 || (soft && law.tangential == 0))
    law.friction = law.tangential = law.tangential_damping = 0;
  return law;
}

}  // namespace arenite::dem
