#pragma once

#include <cmath>
#include <numbers>

namespace arenite::continuum {

/// The normal density over `axes` axes.
inline double gaussian_density(int axes, double squared_distance, double variance) {
  return std::exp(-squared_distance / (2 * variance)) /
         std::pow(2 * std::numbers::pi * variance, axes / 2.0);
}

}  // namespace arenite::continuum
