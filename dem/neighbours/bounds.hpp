#pragma once

#include <cmath>

#include "dem/parallel/loops.hpp"
#include "dem/specimen/algebra.hpp"

namespace arenite::dem {

/// A box along the axes; empty at first.
template <int dim>
struct Bounds {
  Vector<dim> low = Vector<dim>::Constant(HUGE_VAL);
  Vector<dim> high = Vector<dim>::Constant(-HUGE_VAL);

  void add(const Vector<dim>& point) {
    low = low.cwiseMin(point);
    high = high.cwiseMax(point);
  }
  /// The distance to its farthest corner.
  [[nodiscard]] double farthest_from(const Vector<dim>& point) const {
    return (point - low).cwiseMax(high - point).norm();
  }
};

/// The smallest box round point(i) for i in [0, count).
template <int dim, class Point>
Bounds<dim> bounds_of(std::size_t count, const Point& point) {
  return ordered_fold(
      count, Bounds<dim>{},
      [&](std::size_t i) {
        const Vector<dim> place = point(i);
        return Bounds<dim>{place, place};
      },
      [](Bounds<dim>& total, const Bounds<dim>& part) {
        total.low = total.low.cwiseMin(part.low);
        total.high = total.high.cwiseMax(part.high);
      });
}

}  // namespace arenite::dem
