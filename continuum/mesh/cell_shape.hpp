#pragma once

// A cell as the image of the unit cube or simplex, whose corners count with x fastest.

#include <optional>

#include "continuum/mesh/elements.hpp"

namespace arenite::continuum {

template <int dim>
Vector<dim> unit_corner(bool simplex, int corner) {
  Vector<dim> unit;
  for (int axis = 0; axis < dim; ++axis) {
    unit[axis] = simplex ? static_cast<int>(corner == axis + 1) : corner >> axis & 1;
  }
  return unit;
}

/// Fills the point's values and gradients, which must have their sizes, on the unit cell.
template <int dim>
void fill_shapes(bool simplex, const Vector<dim>& unit, GaussPoint<dim>& point);

/// One cell of a mesh, with its curved edges.
template <int dim>
class CellShape {
 public:
  struct Spot {
    Vector<dim> unit;
    Vector<dim> position;       ///< m
    Tensor<dim> unit_gradient;  ///< 1/m, the inverse of the Jacobian
  };

  CellShape(const Mesh<dim>& mesh, std::size_t cell);

  Spot at(const Vector<dim>& unit);
  /// The spot within `tolerance` (m) of a position. It may lie outside the unit cell, and there may
  /// be none if it is far outside.
  std::optional<Spot> find(const Vector<dim>& position, double tolerance);
  /// m: the most by which a face strays from that of the straight cell.
  [[nodiscard]] double bulge() const { return bulge_; }

 private:
  bool simplex_;
  Vector<dim> origin_;
  NodeVectors<dim> arms_;  ///< from the origin to each node
  double bulge_ = 0;
  GaussPoint<dim> shapes_;  ///< at the last spot
};

}  // namespace arenite::continuum
