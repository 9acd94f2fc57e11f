#pragma once

#include <optional>

#include "dem/contact/network.hpp"

namespace arenite::dem {

/// Gives the specimen this liquid, and lays a bridge on every pair that touches. A liquid without
/// volume dries it. A `water_content`, the liquid's mass over the grains', is shared evenly among
/// those bridges, in place of Liquid::bridge_volume; without any, that throws
/// std::invalid_argument.
template <int dim>
void wet_grains(Specimen<dim>& specimen, Liquid liquid, std::optional<double> water_content = {});

struct BridgeCensus {
  double bridges = 0;        ///< pairs with one, those on walls included
  double stretched = 0;      ///< of those, the ones that do not touch
  double mean_force = 0;     ///< N
  double water_content = 0;  ///< the mass in the bridges over that of the grains
};

template <int dim>
BridgeCensus count_bridges(const Specimen<dim>& specimen, const Network<dim>& network);

/// The pull between two mean grains of the first one's material, over their mean weight. It is 0
/// without a liquid, and there is none without gravity.
template <int dim>
std::optional<double> bond_number(const Specimen<dim>& specimen);

/// m³ at which the bridges of three touching spheres meet, and the pendular range ends.
double pendular_volume(double radius);

}  // namespace arenite::dem
