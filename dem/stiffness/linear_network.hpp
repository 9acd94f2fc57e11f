#pragma once

#include <vector>

#include "dem/contact/network.hpp"

namespace arenite::dem {

/// A small move of a grain: its displacement, then its rotation times its radius, all in m.
/// The load that goes with it is the force, then the torque over the radius, in N.
template <int dim>
using Motion = Eigen::Matrix<double, dim + spin_size<dim>, 1>;

/// The answer of a contact to small moves, without sliding.
template <int dim>
struct Spring {
  GrainIndex first = 0;
  GrainIndex second = 0;
  Vector<dim> branch;  ///< m, from the second grain to the first
  Vector<dim> force;   ///< N that the first grain feels already
  Vector<dim> normal;
  double normal_stiffness = 0;      ///< N/m
  double tangential_stiffness = 0;  ///< N/m, on the slip at the contact point
  double prestress_stiffness = 0;   ///< N/m; fₙ/ℓ, which softens moves across the normal
  double rolling_stiffness = 0;     ///< N m/rad
  double arm = 1;                   ///< ℓ/(Rᵢ + Rⱼ)
  double first_radius = 0;
  double second_radius = 0;
  double twist_stiffness = 0;  ///< N m/rad

  struct Answer {
    Motion<dim> on_first;
    Motion<dim> on_second;
  };
  /// The change in the loads on both grains.
  [[nodiscard]] Answer answer(const Motion<dim>& first_move, const Motion<dim>& second_move) const;
};

/// The load-bearing contacts of a specimen, linearised about its present state.
template <int dim>
struct LinearNetwork {
  std::vector<Spring<dim>> springs;
  std::vector<bool> free;  ///< by grain: neither fixed nor a rattler
  bool has_spins = false;  ///< whether any contact resists sliding or rolling
  /// Their `second` is a wall, which stays where it is whatever its control.
  std::vector<Spring<dim>> wall_springs = {};
};

/// Whether any contact has a tangential or rolling stiffness.
template <int dim>
bool resists_spins(const Network<dim>& network);

/// Leaves out the grains with under `least_contacts`. The default, 2, drops only grains that
/// cannot carry any force.
template <int dim>
LinearNetwork<dim> linearise(const Specimen<dim>& specimen, const Network<dim>& network,
                             int least_contacts = 2);

}  // namespace arenite::dem
