#pragma once

// The pendular bridge of Richefeu's law, as Pirot and others give it. Both solvers take it from
// here.

#include <cmath>
#include <vector>

#include "dem/specimen/liquid.hpp"
#include "dem/specimen/material.hpp"

namespace arenite::dem {

/// The pull of one pair's bridge is this force × exp(−gap × this rate).
struct BridgePull {
  double force = 0;       ///< N, while the two touch
  double decay_rate = 0;  ///< 1/m
};

/// The constants of bridges between two materials.
struct BridgeLaw {
  double tension = 0;           ///< N/m: 2π γ cos θ; 0 where no bridge forms
  double rupture_distance = 0;  ///< m
  double volume = 0;            ///< m³
  double ratio_exponent = 0;

  [[nodiscard]] bool exists() const { return tension > 0; }
  /// A second radius of 0 is a wall. A sphere faces a plane as two of twice its radius face each
  /// other.
  [[nodiscard]] BridgePull pull(double first_radius, double second_radius) const;
  /// N, of a bridge that has formed; 0 if it has ruptured at this gap.
  [[nodiscard]] double force(double first_radius, double second_radius, double gap) const;
};

/// The law of every pair of materials. The cosines of two contact angles are averaged.
class BridgeTable {
 public:
  BridgeTable(const Liquid& liquid, const std::vector<Material>& materials);

  [[nodiscard]] const BridgeLaw& between(int material, int other) const {
    return laws_[material * material_count_ + other];
  }
  /// A wall without a material has the grain's contact angle, and a smooth one stays dry.
  [[nodiscard]] BridgeLaw on_wall(int material, int wall_material, bool smooth) const {
    if (smooth || !wets_walls_) return {};
    return between(material, wall_material < 0 ? material : wall_material);
  }

 private:
  int material_count_;
  bool wets_walls_;
  std::vector<BridgeLaw> laws_;
};

/// m; no bridge of this liquid is longer, whatever the materials. 0 if there is no liquid.
double longest_bridge(const Liquid& liquid);

/// N; no bridge between two grains of this radius pulls harder.
double strongest_bridge(const Liquid& liquid, double radius);

}  // namespace arenite::dem
