#pragma once

#include <array>
#include <vector>

#include "continuum/materials/elastic_tensor.hpp"

namespace arenite::continuum {

enum class Support {
  rough,    ///< no displacement
  smooth,   ///< no normal displacement, no shear stress
  free,     ///< no traction
  periodic  ///< of sides only
};

template <std::size_t count>
constexpr std::array<Support, count> periodic_supports() {
  std::array<Support, count> all{};
  all.fill(Support::periodic);
  return all;
}

template <int dim>
struct SlabLayer {
  double bottom = 0;  ///< m below the load
  ElasticTensor<dim> elasticity;
};

/// A force in an elastic slab. Coordinates (m) start at the load; the last axis is
/// depth, positive downwards. Stresses are positive in compression.
template <int dim>
struct SlabProblem {
  ElasticTensor<dim> elasticity;
  Vector<dim - 1> periods = Vector<dim - 1>::Zero();  ///< or the widths between the sides
  double skew = 0;         ///< 3D: the second period is the vector (skew, periods[1])
  double roof_height = 0;  ///< above the load; 0 puts the load on the surface, which must be free
  double floor_depth = 0;  ///< below the load
  Support roof = Support::rough;
  Support floor = Support::rough;  ///< never free
  /// N in 3D, N/m in 2D; a positive last component pushes downwards.
  Vector<dim> force = Vector<dim>::Unit(dim - 1);
  /// Standard deviation of the horizontal Gaussian that spreads the force on its plane. The same
  /// stresses come from smoothing those of a point force.
  double width = 0;
  /// From the top down, in place of `elasticity`. The first reaches the top and the last the floor.
  std::vector<SlabLayer<dim>> layers = {};
  /// Both sides along each horizontal axis.
  std::array<Support, dim - 1> sides = periodic_supports<dim - 1>();
  bool round = false;  ///< 3D: an upright cylinder, whose diameter is both widths
  /// Where the load stands, from the slab's axis. With several places, each is loaded in turn, and
  /// the stresses are the mean of those round each.
  std::vector<Vector<dim>> load_offsets = {Vector<dim>::Zero()};

  [[nodiscard]] bool has_periodic_sides() const;
  /// Whether the supports keep the slab from sliding along this horizontal axis.
  [[nodiscard]] bool is_held_along(int axis) const;
  [[nodiscard]] const ElasticTensor<dim>& elasticity_at(double depth) const;

  /// Throws std::invalid_argument where the problem has no solution.
  void validate() const;
  /// Throws std::invalid_argument for a point above the roof or below the floor.
  void require_inside(const Vector<dim>& point) const;
  /// Columns are the lateral period vectors, then the unit depth.
  Tensor<dim> lattice() const;
};

}  // namespace arenite::continuum
