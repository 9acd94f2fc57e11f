#pragma once

// A cross-section lies in the plane of the first axis and the vertical. In 3D it is the same at
// every y.

#include <vector>

#include "dem/specimen/wall.hpp"

namespace arenite::dem {

/// m; each point is x and the elevation.
using Polyline = std::vector<Vector<2>>;

template <int dim>
Vector<2> in_section(const Vector<dim>& vector) {
  return {vector[0], vector[dim - 1]};
}

template <int dim>
Vector<dim> from_section(const Vector<2>& vector, [[maybe_unused]] double y = 0) {
  if constexpr (dim == 2) {
    return vector;
  } else {
    return {vector[0], y, vector[1]};
  }
}

/// The points from left to right, without repeats. Throws std::invalid_argument if the line has no
/// length or turns back; it may have upright steps.
Polyline rightwards(Polyline line);

/// An elevation at every x. The first and the last segment go on for ever.
class Profile {
 public:
  /// Throws as rightwards does, and if the line is upright.
  explicit Profile(const Polyline& line);
  /// The trace of a plane, or of facets that do not overhang.
  template <int dim>
  explicit Profile(const Wall<dim>& wall);

  [[nodiscard]] double level(double x) const;
  /// Unit and upwards, of the segment at x.
  [[nodiscard]] Vector<2> normal(double x) const;
  /// m along the normal of the segment that lies over or under the point.
  [[nodiscard]] double height_of(const Vector<2>& point) const;

 private:
  void add(const Vector<2>& left, const Vector<2>& right);
  void finish();
  [[nodiscard]] const Facet<2>& segment_at(double x) const;

  std::vector<Facet<2>> segments_;
};

/// The ground between a base and a surface. Both lines run from left to right over the same x.
struct GroundOutline {
  Polyline floor;
  Polyline roof;

  /// m²
  [[nodiscard]] double area() const;
  /// The roof, and the upright ends that join it to the floor.
  [[nodiscard]] Polyline lid() const;
};

/// What lies under the surface and over the highest of the boundaries. Parts that are nowhere two
/// of the largest diameters deep are left out. Throws std::invalid_argument unless one body is
/// left.
GroundOutline find_ground(const std::vector<Polyline>& boundaries, const Polyline& surface,
                          double smallest_diameter, double largest_diameter);

double length_of(const Polyline& line);

/// A shell along the line, which in 3D reaches from y = 0 to `width`. Its normal is that of the
/// chord, upwards.
template <int dim>
Wall<dim> wall_along(const Polyline& line, double width);

bool polygon_holds(const Polyline& corners, const Vector<2>& point);

}  // namespace arenite::dem
