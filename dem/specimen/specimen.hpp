#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "dem/specimen/algebra.hpp"
#include "dem/specimen/cell.hpp"
#include "dem/specimen/confinement.hpp"
#include "dem/specimen/material.hpp"

namespace arenite::dem {

/// A grain's place in Specimen::grains. Stepping never reorders them.
using GrainIndex = std::uint32_t;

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
};

/// What a contact remembers from one step to the next.
template <int dim>
struct ContactHistory {
  GrainIndex first = 0;
  GrainIndex second = 0;                               ///< a later grain, or a wall
  Vector<dim> tangential_force = Vector<dim>::Zero();  ///< N, on the first grain
  Spin<dim> rolling_moment = Spin<dim>::Zero();        ///< N m, on the first grain
  double contact_radius = 0;                           ///< m; 1 under the linear law
};

/// The material of a wall that does not deform and has the friction and damping of each grain.
inline constexpr int rigid_material = -1;

/// An endless plane.
template <int dim>
struct Wall {
  std::string name;
  Vector<dim> point = Vector<dim>::Zero();          ///< m
  Vector<dim> normal = Vector<dim>::Unit(dim - 1);  ///< unit, towards the grains
  Vector<dim> velocity = Vector<dim>::Zero();       ///< m/s
  int material = rigid_material;
  bool smooth = false;  ///< no friction, whatever the materials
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
  Vector<dim> gravity = Vector<dim>::Zero();  ///< m/s²
  double time = 0;                            ///< s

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
  /// Area (2D) or volume (3D) of the grains, overlaps counted twice.
  [[nodiscard]] double solid_measure() const;
  [[nodiscard]] double solid_fraction() const { return solid_measure() / cell.measure(); }
};

/// Puts histories in the order that Specimen keeps them in.
template <int dim>
void sort_histories(std::vector<ContactHistory<dim>>& histories);

}  // namespace arenite::dem
