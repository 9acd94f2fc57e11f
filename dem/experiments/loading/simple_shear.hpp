#pragma once

#include "dem/simulation/simulation.hpp"

namespace arenite::dem {

struct SimpleShearSettings {
  double normal_stress = 0;  ///< Pa
  double shear_rate = 0;     ///< 1/s: the walls' relative speed over their distance
  double shear_strain = 0;   ///< at which the test ends
  /// Between grains and walls. With these values a layer of grains sticks to each, and makes it
  /// as rough as the packing itself.
  double wall_friction = 1;
  double wall_rolling_friction = 1;
  bool scales_masses = false;
};

/// Gives a specimen that is periodic along the horizontal axes a floor and a lid, in place of any
/// other walls. Throws std::invalid_argument for any other.
template <int dim>
void add_shear_walls(const SimpleShearSettings& settings, Specimen<dim>& specimen);

/// Presses a specimen between its shear walls, and then moves them apart along x (Estrada 2008,
/// section 4.2.3). The walls follow the cell's height, which holds the normal stress. The observers
/// see the shearing alone, and `strain` follows it from 0.
template <int dim>
void shear_between_walls(Simulation<dim>& simulation, const SimpleShearSettings& settings,
                         double& strain, const std::vector<Observer>& observers = {});

}  // namespace arenite::dem
