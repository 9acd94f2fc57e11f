#pragma once

#include <cstdint>
#include <vector>

#include "dem/specimen/algebra.hpp"
#include "dem/specimen/cell.hpp"
#include "dem/specimen/cement.hpp"
#include "dem/specimen/confinement.hpp"
#include "dem/specimen/liquid.hpp"
#include "dem/specimen/material.hpp"
#include "dem/specimen/rigid_settings.hpp"
#include "dem/specimen/wall.hpp"

namespace arenite::dem {

/// A grain's place in Specimen::grains. Stepping never reorders them.
using GrainIndex = std::uint32_t;
/// A grain's number for life: no other grain of the specimen has had it, or will.
using GrainId = std::int64_t;

template <int dim>
struct Grain {
  Vector<dim> position = Vector<dim>::Zero();  ///< m; may lie a little outside a periodic cell
  Vector<dim> velocity = Vector<dim>::Zero();  ///< m/s, on top of the cell's own straining
  Spin<dim> spin = Spin<dim>::Zero();          ///< rad/s
  Spin<dim> rotation = Spin<dim>::Zero();      ///< rad; spin summed over the runs that track it
  double radius = 0;                           ///< m
  double mass = 0;                             ///< kg
  int material = 0;
  bool fixed = false;  ///< keeps its velocity and spin, whatever the forces
  bool smooth =
      false;        ///< its contacts have no friction or rolling friction, whatever the materials
  double slip = 0;  ///< m, for Specimen::weakenings; whoever sets those keeps it up to date
};

/// What a contact remembers from one step to the next. In a wet specimen it also stands for the
/// pair's bridge, and stays, without forces, until that ruptures.
template <int dim>
struct ContactHistory {
  GrainIndex first = 0;
  GrainIndex second = 0;                               ///< a later grain, or a wall
  Vector<dim> tangential_force = Vector<dim>::Zero();  ///< N, on the first grain
  Spin<dim> rolling_moment = Spin<dim>::Zero();        ///< N m, on the first grain
  double contact_radius = 0;                           ///< as PairLaw::contact_radius
  double normal_force = 0;  ///< N, of rigid grains only; their loads include those of a bond
  std::uint32_t piece = 0;  ///< the facet or the part of a wall that is touched
};

/// A bond between two grains. Its loads are those of the springs, before Bond::share.
template <int dim>
struct Bond {
  GrainIndex first = 0;
  GrainIndex second = 0;                               ///< a later grain
  Vector<dim> tangential_force = Vector<dim>::Zero();  ///< N, on the first grain
  Spin<dim> rolling_moment = Spin<dim>::Zero();        ///< N m, bending and twist, on the first
  int cement = 0;
  double rest_length = 0;      ///< m, between the centres
  double threshold = 0;        ///< as Cement::failure says
  double stiffness_scale = 1;  ///< times all the cement's stiffnesses
  double share = 1;            ///< 1 while intact; then it falls, and at 0 the bond is gone
  /// Of rigid grains: unit vectors from each centre to its cemented point.
  Vector<dim> first_anchor = Vector<dim>::Zero();
  Vector<dim> second_anchor = Vector<dim>::Zero();
};

template <int dim>
struct BondBreak {
  GrainIndex first = 0;  ///< the grains' numbers at the time
  GrainIndex second = 0;
  double time = 0;                             ///< s
  Vector<dim> position = Vector<dim>::Zero();  ///< m, halfway between the centres
  double energy = 0;                           ///< J that the springs held
  BreakMode mode = BreakMode::tension;
};

template <int dim>
struct AppliedForce {
  GrainIndex grain = 0;
  Vector<dim> force = Vector<dim>::Zero();  ///< N
};

/// Grains with all that is needed to step them on. The last axis is the vertical one.
template <int dim>
struct Specimen {
  std::vector<Material> materials;
  std::vector<Interface> interfaces;
  double disc_length = 0;  ///< m; in 2D, 0 means spheres in a plane
  Cell<dim> cell;
  std::vector<Grain<dim>> grains;
  std::vector<Wall<dim>> walls;
  std::vector<Platen> platens;  ///< the lower and the upper one, or none
  Membrane<dim> membrane;
  /// Both sorted by (first, second). A contact that is not listed has no history yet.
  std::vector<ContactHistory<dim>> contacts;
  std::vector<ContactHistory<dim>> wall_contacts;
  std::vector<Cement> cements;
  std::vector<Bond<dim>> bonds;               ///< sorted by (first, second), one to a pair at most
  std::vector<BondBreak<dim>> breaks;         ///< sorted by time
  Vector<dim> gravity = Vector<dim>::Zero();  ///< m/s²
  double time = 0;                            ///< s
  RigidSettings rigid;
  Liquid liquid;
  std::vector<Weakening> weakenings;  ///< in the order of their slips
  /// Of the first grains. The others count on from `next_id`, so a grain that is appended has an
  /// identity at once, and until one is removed each has its index.
  std::vector<GrainId> ids;
  GrainId next_id = 0;

  [[nodiscard]] GrainId id_of(std::size_t grain) const {
    return grain < ids.size() ? ids[grain] : next_id + static_cast<GrainId>(grain - ids.size());
  }
  /// One for each grain, and the first that no grain has had.
  void set_ids(std::vector<GrainId> all, GrainId unused);
  [[nodiscard]] bool is_rigid() const { return are_rigid(materials); }
  /// Volume of a sphere or disc of this radius, m³.
  [[nodiscard]] double grain_volume(double radius) const;
  /// Moment of inertia over m R².
  [[nodiscard]] double inertia_factor() const { return disc_length > 0 ? 0.5 : 0.4; }
  [[nodiscard]] double mean_diameter() const;
  [[nodiscard]] double largest_radius() const;
  [[nodiscard]] double total_mass() const;
  /// Turns Cell::measure into m³: the disc length or mean diameter in 2D, 1 in 3D.
  [[nodiscard]] double thickness() const;
  /// Volume of the cell, m³.
  [[nodiscard]] double volume() const { return cell.measure() * thickness(); }
  /// kg/m³, voids included.
  [[nodiscard]] double bulk_density() const { return total_mass() / volume(); }
  /// J, of the free grains, spins included.
  [[nodiscard]] double kinetic_energy() const;
  [[nodiscard]] double kinetic_energy_of(const Grain<dim>& grain) const {
    const double rim_speed_squared = grain.radius * grain.radius * grain.spin.squaredNorm();
    return grain.mass * (grain.velocity.squaredNorm() + inertia_factor() * rim_speed_squared) / 2;
  }
  /// Area (2D) or volume (3D) of the grains, overlaps counted twice.
  [[nodiscard]] double solid_measure() const;
  [[nodiscard]] double solid_fraction() const { return solid_measure() / cell.measure(); }
};

/// Puts histories or bonds in the order that Specimen keeps them in.
template <class Pair>
void sort_histories(std::vector<Pair>& pairs);

}  // namespace arenite::dem
