#pragma once

#include <vector>

#include "dem/neighbours/near_pairs.hpp"

namespace arenite::dem {

/// A grain (first) on or near a wall (second). The branch starts on the wall.
template <int dim>
struct WallTouch : NearPair<dim> {
  Vector<dim> arm;  ///< m, from the wall's point to the contact
  std::uint32_t piece = 0;
  int material = rigid_material;  ///< the wall's, there
};

/// Contacts with a gap under `gap`, sorted by (first, second). A grain in a hollow of a wall has
/// several, and on a seam or a convex edge one; see keep_contacts.
template <int dim>
std::vector<WallTouch<dim>> find_wall_touches(const Specimen<dim>& specimen, double gap);

/// For each touch its history in the specimen, or null. It follows a contact from piece to piece.
template <int dim>
std::vector<const ContactHistory<dim>*> match_wall_histories(
    const Specimen<dim>& specimen, const std::vector<WallTouch<dim>>& touches);

/// Gives each wall of facets its tree. Without one, each search builds its own.
template <int dim>
void index_walls(Specimen<dim>& specimen);

}  // namespace arenite::dem
