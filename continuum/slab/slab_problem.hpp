#pragma once

#include "continuum/materials/elastic_tensor.hpp"

namespace arenite::continuum {

enum class Support {
  rough,   ///< no displacement
  smooth,  ///< no vertical displacement, no shear stress
  free     ///< no traction
};

/// A force in an elastic slab with periodic sides. Coordinates (m) start at the load; the last axis
/// is depth, positive downwards. Stresses are positive in compression.
template <int dim>
struct SlabProblem {
  ElasticTensor<dim> elasticity;
  Vector<dim - 1> periods = Vector<dim - 1>::Zero();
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

  /// Throws std::invalid_argument where the problem has no solution.
  void validate() const;
  /// Throws std::invalid_argument for a point above the roof or below the floor.
  void require_inside(const Vector<dim>& point) const;
  /// Columns are the lateral period vectors, then the unit depth.
  Tensor<dim> lattice() const;
};

}  // namespace arenite::continuum
