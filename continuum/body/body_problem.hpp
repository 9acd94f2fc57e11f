#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <set>

#include "continuum/materials/body_material.hpp"
#include "continuum/mesh/elements.hpp"

namespace arenite::continuum {

/// Supports and loads on a named boundary, at a load factor of 1. Where two conditions hold one
/// node along one axis, the later wins. Forces add up.
template <int dim>
struct BoundaryCondition {
  using Displacement = std::array<std::optional<double>, dim>;

  BoundaryCondition(std::string name = "", const Displacement& held = {}, double last_pressure = 0,
                    double first_pressure = 0)
      : boundary(std::move(name)),
        displacement(held),
        pressure(last_pressure),
        initial_pressure(first_pressure) {}

  /// Holds a boundary still along one axis, as on a plane of symmetry.
  static BoundaryCondition rollers(const std::string& name, int axis) {
    BoundaryCondition condition(name);
    condition.displacement[axis] = 0;
    return condition;
  }

  static BoundaryCondition fixed(const std::string& name) {
    BoundaryCondition condition(name);
    condition.displacement.fill(0);
    return condition;
  }

  std::string boundary;
  Displacement displacement;                   ///< m; an empty axis is free
  double pressure;                             ///< Pa, pushing on the body
  double initial_pressure;                     ///< Pa, at a load factor of 0
  Vector<dim> traction = Vector<dim>::Zero();  ///< Pa
  /// Only faces whose centre lies between these corners (m) take the condition.
  Vector<dim> low = Vector<dim>::Constant(-std::numeric_limits<double>::infinity());
  Vector<dim> high = Vector<dim>::Constant(std::numeric_limits<double>::infinity());
  /// Outer faces, by their nodes, that take the condition in place of the named boundary.
  std::optional<std::set<std::vector<int>>> chosen_faces = {};
};

/// A body, in 2D under plane strain. The last axis points up. It first comes to rest
/// under its initial stress, initial pressures and body force; displacements count from there.
template <int dim>
struct BodyProblem {
  Mesh<dim> mesh;
  MaterialFactory material;
  std::vector<BoundaryCondition<dim>> conditions = {};
  /// Pa, compression positive; none if empty.
  std::function<Voigt<3>(const Vector<dim>&)> initial_stress = {};
  Vector<dim> body_force = Vector<dim>::Zero();  ///< N/m^3
  std::vector<double> path = {1};                ///< load factors to visit in turn, from 0
  int steps = 50;                                ///< along the whole path, before any cutting
  /// The largest norm of the unbalanced forces, over that of the nodal forces. While iterations
  /// converge fast, they go on beyond it.
  double tolerance = 1e-3;
  /// In place of `material`. The elements outlive it.
  std::function<std::shared_ptr<BodyMaterial>(const std::vector<PointSite>&, const Elements<dim>&)>
      joint_material = {};
  /// Iterates on the first stiffness alone, with Anderson's mixing, where a tangent is too dear.
  bool keeps_first_stiffness = false;
  /// Equilibrium holds on the deformed body, whose boundary the pressures and tractions follow.
  /// It needs a joint material that turns its stress with PointMotion::deformation.
  bool large_strains = false;
  /// Pa; the tolerance takes the nodal forces to be no less than those of this pressure.
  double least_stress = 0;
  int iteration_limit = 100;  ///< of a step before it is halved; five times as many at the last
  int unconverged_limit = 0;  ///< steps that may be accepted beyond the tolerance
};

}  // namespace arenite::continuum
