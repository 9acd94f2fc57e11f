#pragma once

#include <memory>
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
  double adhesion = 0;      ///< N that soft grains pull with, or the most that rigid ones do
  std::uint32_t piece = 0;  ///< of a wall, as in ContactHistory
  bool stretched = false;   ///< only a bridge joins the two
  double bridge_force = 0;  ///< N of pull, in the normal force and in rigid grains' `adhesion`
};

/// Every contact of a specimen, sorted by (first, second).
template <int dim, class Contacts = std::vector<Contact<dim>>>
struct Network {
  Contacts contacts;
  std::vector<Contact<dim>> wall_contacts;
};

/// Contacts between grains, each worked out when it is asked for, in a tenth of the memory. The
/// specimen must outlive them, unchanged.
template <int dim>
class LazyContacts {
 public:
  LazyContacts() = default;
  explicit LazyContacts(const Specimen<dim>& specimen);
  explicit LazyContacts(std::vector<Contact<dim>> known)
      : known_(std::move(known)), size_(known_.size()) {}

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  Contact<dim> operator[](std::size_t number) const;

 private:
  struct Source;
  std::shared_ptr<const Source> source_;
  std::vector<Contact<dim>> known_;
  std::size_t size_ = 0;
};

/// For a few passes over a specimen of any size.
template <int dim>
using LazyNetwork = Network<dim, LazyContacts<dim>>;

/// Finds the contacts from the positions, and gives them the specimen's histories.
template <int dim>
Network<dim> find_network(const Specimen<dim>& specimen);

template <int dim>
LazyNetwork<dim> find_lazy_network(const Specimen<dim>& specimen);

/// What those two give for rigid grains, from dem/rigid: the pairs that carried a force in the last
/// step, and the bonded ones. They have no stiffness and store no energy. A specimen that has not
/// been stepped has the pairs that touch, without forces.
template <int dim>
Network<dim> rigid_network(const Specimen<dim>& specimen);

/// Σ f ⊗ branch / V in Pa, compression positive.
template <int dim, class Contacts>
Tensor<dim> mean_stress(const Network<dim, Contacts>& network, double volume);

/// N, of its size; 0 without contacts.
template <int dim, class Contacts>
double mean_normal_force(const Network<dim, Contacts>& network);

/// Root mean square of the free grains' net forces and torques over radius, as a share of the
/// mean normal force: 0 at rest. Gravity and the membrane's pressure count.
template <int dim, class Contacts>
double force_residual(const Specimen<dim>& specimen, const Network<dim, Contacts>& network);

/// Marks the free grains that are left with under `least_contacts` once all such are taken away.
template <int dim>
std::vector<bool> find_rattlers(const Specimen<dim>& specimen, const Network<dim>& network,
                                int least_contacts);

}  // namespace arenite::dem
