#pragma once

// A container is a level floor with sides: along each horizontal axis a pair of flat walls or a
// periodic edge, or else one upright cylinder. With a lid, the floor and the lid are platens.

#include <optional>

#include "dem/contact/network.hpp"

namespace arenite::dem {

enum class ContainerShape { box, cylinder, periodic, none };

/// Adds endless sides round the cell, whose edges must lie along the axes.
template <int dim>
void add_side_walls(Specimen<dim>& specimen, ContainerShape shape, int material, bool smooth);

/// Takes the flat, upright walls and an upright cylinder as sides, and the flat, level walls as
/// platens if there are two. A specimen that has platens stays as it is. Returns whether the walls
/// make a container.
template <int dim>
bool adopt_walls(Specimen<dim>& specimen);

/// The nearest flat wall that faces up (1) or down (-1).
template <int dim>
std::optional<std::size_t> level_wall(const Specimen<dim>& specimen, int facing);

template <int dim>
bool has_side_walls(const Specimen<dim>& specimen) {
  return std::ranges::any_of(specimen.walls, &Wall<dim>::side);
}

/// Whether split_box has made it a shear box.
template <int dim>
bool is_split(const Specimen<dim>& specimen) {
  return !specimen.platens.empty() &&
         std::ranges::count(specimen.walls, "lower_box", &Wall<dim>::name) > 0;
}

/// The level figure that the sides enclose. Along an axis without walls it is the cell's.
template <int dim>
struct Section {
  Vector<dim - 1> low;  ///< m
  Vector<dim - 1> high;
  bool round = false;

  /// Length in 2D, area in 3D.
  [[nodiscard]] double measure() const;
  /// The same of a side wall's trace.
  [[nodiscard]] double span_of(const Wall<dim>& side) const;
};

template <int dim>
Section<dim> section_of(const Specimen<dim>& specimen);

/// m, from the floor to the lid; without one, twice the height of the grains' centre.
template <int dim>
double bed_height(const Specimen<dim>& specimen);

/// Volume of the voids in the bed over that of the grains; in 2D, of areas.
template <int dim>
double void_ratio(const Specimen<dim>& specimen);

/// Gives the cell the bed's height and section.
template <int dim>
void fit_cell_to_bed(Specimen<dim>& specimen);

/// Stops every wall, ends its control, and puts a lid on the highest grain if there is none. Throws
/// std::invalid_argument unless the specimen is in a container.
template <int dim>
void close_container(Specimen<dim>& specimen);

/// N, as Sample::wall_pushes, and N m about each wall's point, from a network.
template <int dim>
struct WallForces {
  Vector<dim> force = Vector<dim>::Zero();  ///< on the grains
  Spin<dim> torque = Spin<dim>::Zero();
  double push = 0;
};

template <int dim>
std::vector<WallForces<dim>> wall_forces_of(const Specimen<dim>& specimen,
                                            const std::vector<Contact<dim>>& wall_contacts);

/// Multiplies all masses, and divides gravity, so that weights and kinetic energy stay. Every
/// vibration slows by the root of the factor.
template <int dim>
void scale_density(Specimen<dim>& specimen, double factor);

}  // namespace arenite::dem
