#pragma once

#include <algorithm>
#include <array>

#include "dem/specimen/algebra.hpp"

namespace arenite::dem {

/// A parallelepiped, periodic along some of its edges. Grains may leave it along the others.
template <int dim>
struct Cell {
  Vector<dim> origin = Vector<dim>::Zero();     ///< m
  Tensor<dim> edges = Tensor<dim>::Identity();  ///< m; one edge in each column; upper triangular
  std::array<bool, dim> periodic{};

  [[nodiscard]] bool fully_periodic() const {
    return std::ranges::all_of(periodic, [](bool flag) { return flag; });
  }
  /// Area in 2D, volume in 3D.
  [[nodiscard]] double measure() const;
  /// Distance between each two opposite faces.
  [[nodiscard]] Vector<dim> widths() const;
  /// Infinite without periodic sides.
  [[nodiscard]] double least_periodic_width() const;
  /// Swaps periodic edges for shorter ones of the same lattice, which undoes a large shear.
  void reduce_tilt();
};

/// Periodic arithmetic in one cell.
template <int dim>
class Periodicity {
 public:
  explicit Periodicity(const Cell<dim>& cell);

  /// Coordinates along the edges, 0 to 1 inside the cell.
  [[nodiscard]] Vector<dim> fractional(const Vector<dim>& position) const {
    return inverse_ * (position - cell_.origin);
  }
  /// The image of a position that lies in the cell.
  [[nodiscard]] Vector<dim> wrap(const Vector<dim>& position) const {
    return position -
           cell_.edges * fractional(position).array().floor().matrix().cwiseProduct(mask_);
  }
  /// The shortest image of a separation that is under half the cell's width.
  [[nodiscard]] Vector<dim> nearest(const Vector<dim>& separation) const {
    if (!wraps(separation)) return separation;
    return separation -
           cell_.edges * (inverse_ * separation).array().rint().matrix().cwiseProduct(mask_);
  }

  /// Whether two grains this far apart can only meet across a periodic side.
  [[nodiscard]] bool wraps(const Vector<dim>& separation) const {
    return separation.squaredNorm() >= half_width_squared_;
  }

 private:
  Cell<dim> cell_;
  Tensor<dim> inverse_;
  Vector<dim> mask_;
  double half_width_squared_;
};

}  // namespace arenite::dem
