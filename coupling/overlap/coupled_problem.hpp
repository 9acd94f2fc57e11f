#pragma once

#include <optional>

#include "continuum/body/body_problem.hpp"
#include "coupling/overlap/blend.hpp"

namespace arenite::coupling {

/// A boundary starts under the traction of the packing's own stress, and keeps it unless a pressure
/// takes its place. So the condition's initial pressure has no use.
template <int dim>
struct CoupledCondition {
  continuum::BoundaryCondition<dim> condition;
  bool sets_pressure = false;
  /// The load factors between which it comes on, to stay. Left out, it goes with the load factor.
  std::optional<std::array<double, 2>> ramp = {};

  [[nodiscard]] double share_at(double factor) const {
    if (!ramp) return factor;
    return std::clamp((factor - (*ramp)[0]) / ((*ramp)[1] - (*ramp)[0]), 0.0, 1.0);
  }
};

/// A force on the nearest grain that can stand it.
template <int dim>
struct PointForce {
  dem::Vector<dim> position = dem::Vector<dim>::Zero();  ///< m, in the core
  dem::Vector<dim> force = dem::Vector<dim>::Zero();     ///< N, at a load factor of 1
};

/// An elastic body under small strains, of which some zones are the grains of a packing.
template <int dim>
struct CoupledProblem {
  continuum::Mesh<dim> mesh;
  Blend<dim> blend;
  continuum::VoigtMatrix<dim> elasticity;  ///< Pa, symmetric
  std::vector<CoupledCondition<dim>> conditions = {};
  std::vector<PointForce<dim>> point_forces = {};
  std::vector<double> factors = {1};  ///< of the load, at each step
  bool linear = true;                 ///< no contact slides, opens or breaks
  /// Root mean square of the unbalanced forces on the core's grains, and on those next to them,
  /// over the mean contact force.
  double tolerance = 1e-3;
  int iteration_limit = 1000;  ///< in one step
};

}  // namespace arenite::coupling
