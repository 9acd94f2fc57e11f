#pragma once

#include "continuum/body/body_problem.hpp"
#include "continuum/mesh/elements.hpp"

namespace arenite::continuum {

template <int dim>
struct BoundaryState {
  Vector<dim> displacement = Vector<dim>::Zero();  ///< m, the mean over the area
  Vector<dim> force = Vector<dim>::Zero();  ///< N (N/m in 2D) on the body, loads and reactions
  double normal_displacement = 0;           ///< m, the mean, into the body
  double pressure = 0;                      ///< Pa, the mean normal stress
  double area = 0;                          ///< m^2; m in 2D
};

/// The faces that take a condition. Throws std::invalid_argument for an unknown boundary, a range
/// without faces, a face of no cell, or one inside the body unless the caller `takes_inner` ones.
template <int dim>
std::vector<const BoundaryFace<dim>*> faces_of(const BoundaryCondition<dim>& condition,
                                               const Elements<dim>& elements,
                                               bool takes_inner = false);

/// A problem's supports and loads on the nodes' components, which run axis fastest.
template <int dim>
class Loading {
 public:
  /// Throws std::invalid_argument for faces that cannot take their condition, and for loads or
  /// parts that nothing holds.
  Loading(const BodyProblem<dim>& problem, const Elements<dim>& elements);

  Eigen::VectorXd forces(double factor) const { return initial_forces_ + factor * added_forces_; }
  /// Moves the pressures and tractions to the boundary as this displacement leaves it.
  void follow(const Eigen::VectorXd& displacement);
  /// At a load factor of 1; zero on free components.
  const Eigen::VectorXd& imposed() const { return imposed_; }
  /// The components to solve for.
  const std::vector<int>& unknowns() const { return unknowns_; }

  /// Takes out the rigid motions that no support prevents.
  Eigen::VectorXd without_drift(const Eigen::VectorXd& displacement) const;
  /// One for each condition.
  std::vector<BoundaryState<dim>> measure(double factor, const Eigen::VectorXd& displacement,
                                          const Eigen::VectorXd& internal_forces) const;

 private:
  struct Patch {
    BoundaryCondition<dim> condition;
    std::vector<BoundaryFace<dim>> faces;
    std::vector<int> nodes;
    Eigen::VectorXd areas = {};
    NodeVectors<dim> normals = {};  ///< times the area, which a corner may lack
    NodeVectors<dim> outward = {};  ///< of unit length
  };

  /// The rigid motions of one part of the body that no support prevents.
  struct Drifts {
    std::vector<int> components;
    Eigen::MatrixXd motions;  ///< orthonormal columns
  };

  static Patch make_patch(const BoundaryCondition<dim>& condition, const Elements<dim>& elements);
  static NodeVectors<dim> patch_forces(const Patch& patch, double factor);
  void gather_loads();
  void pin_rigid_motions(const Elements<dim>& elements, const std::vector<int>& part,
                         std::vector<bool>& pinned);

  std::vector<Patch> patches_;
  NodeVectors<dim> weights_;  ///< of the body force
  Eigen::VectorXd initial_forces_;
  Eigen::VectorXd added_forces_;
  Eigen::VectorXd imposed_;
  std::vector<int> holders_;  ///< the condition that holds each component, or -1
  std::vector<int> unknowns_;
  std::vector<Drifts> drifts_;
};

}  // namespace arenite::continuum
