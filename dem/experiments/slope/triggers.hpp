#pragma once

// What may set a slope going (Estrada 2008, section 5.2). Weakening is part of the law.

#include <optional>

#include "dem/experiments/slope/section.hpp"
#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

/// Water that seeps along its table, so that the pressure's gradient is ρ g cos θ along the table's
/// normal. Heights are along that normal.
struct WaterTable {
  std::optional<Profile> base;  ///< the table at no height; none for a dry slope
  double start = 0;             ///< m
  double end = 0;               ///< m
  double rate = 0;              ///< m/s
  double density = 1000;        ///< kg/m³
  /// m; a grain that has moved further is dry.
  std::optional<double> drop_distance;

  [[nodiscard]] double duration() const { return base ? std::abs(end - start) / rate : 0; }
  [[nodiscard]] double height_at(double time) const {
    return time < duration() ? std::lerp(start, end, time / duration()) : end;
  }
  /// N: −V ∇p, with V the grain's volume under the table.
  template <int dim>
  [[nodiscard]] Vector<dim> force_on(const Grain<dim>& grain, const Specimen<dim>& specimen,
                                     double height) const;
};

/// The ground's acceleration: linear between the times, and zero outside them.
template <int dim>
struct Shaking {
  std::vector<double> times;               ///< s, rising
  std::vector<Vector<dim>> accelerations;  ///< m/s²

  [[nodiscard]] double end() const { return times.empty() ? 0 : times.back(); }
  /// s, the mean from one time to the next.
  [[nodiscard]] double interval() const {
    return (times.back() - times.front()) / static_cast<double>(times.size() - 1);
  }
  /// So that steps of any length give the ground its true velocity.
  [[nodiscard]] Vector<dim> mean_between(double from, double to) const;
};

/// A polygon that takes away each grain whose centre it covers, while it moves along a straight
/// path.
struct ErosionWindow {
  Polyline corners;                    ///< none for no erosion
  Vector<2> path = Vector<2>::Zero();  ///< m
  double speed = 0;                    ///< m/s

  [[nodiscard]] double duration() const { return corners.empty() ? 0 : path.norm() / speed; }
  [[nodiscard]] double distance_at(double time) const {
    return std::min(speed * time, path.norm());
  }
  [[nodiscard]] bool covers(const Vector<2>& point, double time) const {
    return polygon_holds(corners, point - distance_at(time) * path.normalized());
  }
};

}  // namespace arenite::dem
