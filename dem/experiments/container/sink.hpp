#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "dem/neighbours/bounds.hpp"

namespace arenite::dem {

/// Takes the free grains whose centres lie behind all of its faces.
template <int dim>
struct Sink {
  struct Face {
    Vector<dim> point;   ///< m
    Vector<dim> normal;  ///< outwards
  };

  std::string name;
  std::vector<Face> faces;
  double width = HUGE_VAL;                  ///< m, the least way across it
  std::optional<std::size_t> recycle = {};  ///< the source that puts its grains back

  void set_box(const Bounds<dim>& box) {
    faces.clear();
    for (int axis = 0; axis < dim; ++axis) {
      faces.push_back({box.low, -Vector<dim>::Unit(axis)});
      faces.push_back({box.high, Vector<dim>::Unit(axis)});
    }
    width = (box.high - box.low).minCoeff();
  }

  [[nodiscard]] bool holds(const Vector<dim>& place) const {
    return std::ranges::all_of(
        faces, [&](const Face& face) { return face.normal.dot(place - face.point) < 0; });
  }

  /// False once a grain in free flight moves away from one of the faces for good.
  [[nodiscard]] bool may_catch(const Vector<dim>& place, const Vector<dim>& velocity,
                               const Vector<dim>& gravity) const {
    return std::ranges::all_of(faces, [&](const Face& face) {
      return face.normal.dot(place - face.point) < 0 || face.normal.dot(velocity) < 0 ||
             face.normal.dot(gravity) < 0;
    });
  }
};

}  // namespace arenite::dem
