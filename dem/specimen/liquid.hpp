#pragma once

namespace arenite::dem {

/// What wets a specimen. Every bridge has the same volume; dem/experiments/capillary has their law.
struct Liquid {
  double bridge_volume = 0;        ///< m³; 0 in a dry specimen
  double surface_tension = 0.072;  ///< N/m
  double contact_angle = 0;        ///< rad, on whatever has no Material::contact_angle
  double ratio_exponent = 0.5;     ///< of the size ratio, in the length over which a force decays
  double density = 1000;           ///< kg/m³; it gives the water content, and adds no weight
  double bridges_per_pair = 1;     ///< discs have a row of them along their length
  bool wets_walls = true;

  [[nodiscard]] bool exists() const { return bridge_volume > 0; }
};

}  // namespace arenite::dem
