#include "dem/laws/bridge_law.hpp"

#include <algorithm>
#include <numbers>

#include "dem/laws/bridge_law-inl.hpp"

namespace arenite::dem {
namespace {

BridgeLaw bridge_law_at(const Liquid& liquid, double cosine) {
  // The cosine of a right angle is not quite 0.
  if (!liquid.exists() || cosine < 1e-12) return {};
  return {2 * std::numbers::pi * liquid.surface_tension * cosine * liquid.bridges_per_pair,
          (1 + std::acos(cosine) / 2) * std::cbrt(liquid.bridge_volume), liquid.bridge_volume,
          liquid.ratio_exponent};
}

}  // namespace

BridgePull BridgeLaw::pull(double first_radius, double second_radius) const {
  const double small = second_radius > 0 ? std::min(first_radius, second_radius) : 2 * first_radius;
  const double large = second_radius > 0 ? std::max(first_radius, second_radius) : small;
  const double length = 0.9 * std::pow(large / small, ratio_exponent) *
                        std::sqrt(volume * (1 / small + 1 / large) / 2);
  return {tension * std::sqrt(small * large), 1 / length};
}

double BridgeLaw::force(double first_radius, double second_radius, double gap) const {
  if (!exists()) return 0;
  const BridgePull own = pull(first_radius, second_radius);
  return HWY_NAMESPACE::bridge_pull(*this, own.force, own.decay_rate, gap, true);
}

BridgeTable::BridgeTable(const Liquid& liquid, const std::vector<Material>& materials)
    : material_count_(static_cast<int>(materials.size())), wets_walls_(liquid.wets_walls) {
  const auto cosine = [&](const Material& material) {
    return std::cos(material.contact_angle.value_or(liquid.contact_angle));
  };
  laws_.reserve(materials.size() * materials.size());
  for (const Material& one : materials) {
    for (const Material& other : materials)
      laws_.push_back(bridge_law_at(liquid, (cosine(one) + cosine(other)) / 2));
  }
}

double longest_bridge(const Liquid& liquid) {
  return (1 + std::numbers::pi / 4) * std::cbrt(liquid.bridge_volume);
}

double strongest_bridge(const Liquid& liquid, double radius) {
  return bridge_law_at(liquid, 1).tension * radius;
}

}  // namespace arenite::dem
