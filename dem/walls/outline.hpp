#pragma once

// Convex figures in a plane, and the area that they cover.

#include <vector>

#include "dem/specimen/algebra.hpp"

namespace arenite::dem {

/// The places x with normal · x ≥ offset.
template <int dim>
struct HalfSpace {
  Vector<dim> normal = Vector<dim>::Zero();
  double offset = 0;

  [[nodiscard]] double depth_of(const Vector<dim>& place) const {
    return normal.dot(place) - offset;
  }
};

/// The corners of a convex polygon, in turn.
using Outline = std::vector<Vector<2>>;

Outline rectangle_outline(const Vector<2>& low, const Vector<2>& high);

/// Keeps the part in the half-plane.
void clip_outline(Outline& outline, const HalfSpace<2>& kept);

/// How far the outline reaches out of the half-plane; 0 if it lies inside.
double overhang_of(const Outline& outline, const HalfSpace<2>& half);

double outline_area(const Outline& outline);

/// Of the part of `region` that lies in at least one of the pieces.
double covered_area(const std::vector<Outline>& pieces, const Outline& region);

}  // namespace arenite::dem
