#pragma once

#include <vector>

#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

/// A touching or bonded pair with its elastic forces and tangent stiffnesses, the bond's included.
/// A bond in tension makes the normal force negative. So can a liquid bridge, which also keeps a
/// pair in the network after it has parted.
template <int dim>
struct Contact {
  GrainIndex first = 0;
  GrainIndex second = 0;            ///< a later grain, or a wall
  Vector<dim> branch;               ///< m, from the second's centre (or the wall) to the first's
  Vector<dim> force;                ///< N, on the first grain
  Spin<dim> rolling_moment;         ///< N m, on the first grain
  double overlap = 0;               ///< m
  double normal_force = 0;          ///< N
  double normal_stiffness = 0;      ///< N/m
  double tangential_stiffness = 0;  ///< N/m; 0 without friction
  double rolling_stiffness = 0;     ///< N m/rad; 0 without rolling friction
  double twist_stiffness = 0;       ///< N m/rad; of a bond only
  double dashpot = 0;               ///< N s/m, along the normal
  double mobilisation = 0;          ///< tangential force over its Coulomb limit; 1 when sliding
  double energy = 0;                ///< J, stored in the springs
  double bond_energy = 0;           ///< J; the bond's part of that
  double bond_load = 0;             ///< the bond's energy or load over what breaks it
  bool bonded = false;
  double adhesion = 0;      ///< N; the most that rigid grains pull with
  std::uint32_t piece = 0;  ///< of a wall, as in ContactHistory
  bool stretched = false;   ///< only a bridge joins the two
  double bridge_force = 0;  ///< N of pull, which the normal force and `adhesion` include
};

/// Every contact of a specimen, sorted by (first, second).
template <int dim>
struct Network {
  std::vector<Contact<dim>> contacts;
  std::vector<Contact<dim>> wall_contacts;
};

/// Finds the contacts from the positions, and gives them the specimen's histories.
template <int dim>
Network<dim> find_network(const Specimen<dim>& specimen);

/// Σ f ⊗ branch / V in Pa, compression positive.
template <int dim>
Tensor<dim> mean_stress(const Network<dim>& network, double volume);

/// N, of its size; 0 without contacts.
template <int dim>
double mean_normal_force(const Network<dim>& network);

/// Root mean square of the free grains' net forces and torques over radius, as a share of the
/// mean normal force: 0 at rest. Gravity and the membrane's pressure count.
template <int dim>
double force_residual(const Specimen<dim>& specimen, const Network<dim>& network);

/// Marks the free grains that are left with under `least_contacts` once all such are taken away.
template <int dim>
std::vector<bool> find_rattlers(const Specimen<dim>& specimen, const Network<dim>& network,
                                int least_contacts);

}  // namespace arenite::dem
