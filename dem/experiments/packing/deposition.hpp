#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "dem/experiments/packing/sizes.hpp"
#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

struct DepositSettings {
  std::size_t grains = 0;
  SizeDistribution sizes;
  int material = 0;
  std::optional<double> width = {};  ///< m
  double aspect_ratio = 1;           ///< height over width, roughly, where no width is given
  bool periodic = true;              ///< or else the sides are walls

  /// m. Throws std::invalid_argument if it is under three of the largest diameters.
  [[nodiscard]] double find_width() const;
};

/// Lays grains in random order, each at the lowest place of the surface where it
/// touches two others or walls (Estrada 2008, section 3.2.2). They touch and carry no force.
/// The specimen brings its materials and disc length, and gets the walls "floor", "left" and
/// "right". Its cell ends at the mean level of the surface. `progress` gets shares from 0 to 1.
void deposit_grains(const DepositSettings& settings, std::uint64_t seed, Specimen<2>& specimen,
                    const std::function<void(double)>& progress = {});

}  // namespace arenite::dem
