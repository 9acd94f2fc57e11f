#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "dem/specimen/algebra.hpp"

namespace arenite::coupling {

/// All within `radius` of a box. So it is a box, a ball, or a cylinder round an endless thin box.
template <int dim>
struct GrainZone {
  dem::Vector<dim> centre = dem::Vector<dim>::Zero();     ///< m
  dem::Vector<dim> half_size = dem::Vector<dim>::Zero();  ///< m; may be infinite
  double radius = 0;                                      ///< m

  /// m, negative inside.
  [[nodiscard]] double distance(const dem::Vector<dim>& place) const {
    const dem::Vector<dim> beyond = (place - centre).cwiseAbs() - half_size;
    return beyond.cwiseMax(0).norm() + std::min(beyond.maxCoeff(), 0.0) - radius;
  }
};

/// How grains and continuum share the energy. The grains have all of it in the zones, which make
/// the core, and none beyond the overlap round them.
template <int dim>
struct Blend {
  std::vector<GrainZone<dim>> zones;
  double overlap = 0;   ///< m
  double tie_size = 0;  ///< m; the side of the groups of grains whose mean follows the continuum

  /// m from the core, negative inside.
  [[nodiscard]] double distance(const dem::Vector<dim>& place) const {
    double least = HUGE_VAL;
    for (const GrainZone<dim>& zone : zones) least = std::min(least, zone.distance(place));
    return least;
  }
  /// The grains' share. Its first two derivatives vanish at both ends of the overlap.
  [[nodiscard]] double share(const dem::Vector<dim>& place) const {
    return smooth_step(1 - distance(place) / overlap);
  }
  /// 1/m; the size of that share's gradient.
  [[nodiscard]] double slope(const dem::Vector<dim>& place) const {
    const double way = std::clamp(distance(place) / overlap, 0.0, 1.0);
    return 30 * std::pow(way * (1 - way), 2) / overlap;
  }

  /// 1/m
  [[nodiscard]] dem::Vector<dim> gradient(const dem::Vector<dim>& place) const {
    dem::Vector<dim> change;
    for (int axis = 0; axis < dim; ++axis) {
      const dem::Vector<dim> step = 1e-5 * overlap * dem::Vector<dim>::Unit(axis);
      change[axis] = share(place + step) - share(place - step);
    }
    return change / (2e-5 * overlap);
  }

  /// From 0 at or below 0, to 1 at or above 1.
  static double smooth_step(double way) {
    way = std::clamp(way, 0.0, 1.0);
    return std::min(way * way * way * (10 + way * (6 * way - 15)), 1.0);
  }

  /// The part of a box, given by its corners, that may hold grains.
  [[nodiscard]] std::array<dem::Vector<dim>, 2> bounds_within(
      const std::array<dem::Vector<dim>, 2>& box) const {
    dem::Vector<dim> low = dem::Vector<dim>::Constant(HUGE_VAL);
    dem::Vector<dim> high = -low;
    for (const GrainZone<dim>& zone : zones) {
      const dem::Vector<dim> reach = zone.half_size.array() + zone.radius + overlap;
      low = low.cwiseMin(zone.centre - reach);
      high = high.cwiseMax(zone.centre + reach);
    }
    return {low.cwiseMax(box[0]), high.cwiseMin(box[1])};
  }

  /// Roughly the area or volume of the core and the overlap in that box.
  [[nodiscard]] double measure_within(const std::array<dem::Vector<dim>, 2>& box) const {
    constexpr int samples = 1 << (5 * dim);
    const auto [low, high] = bounds_within(box);
    double inside = 0;
    for (int k = 0; k < samples; ++k) {
      dem::Vector<dim> place;
      for (int axis = 0; axis < dim; ++axis) {
        place[axis] = std::lerp(low[axis], high[axis], ((k >> 5 * axis & 31) + 0.5) / 32);
      }
      if (distance(place) < overlap) ++inside;
    }
    return inside / samples * (high - low).prod();
  }
};

}  // namespace arenite::coupling
