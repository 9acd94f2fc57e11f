#pragma once

// Before each step, a ghost of no size is put at each contact with a wall, so that walls need no
// law of their own. A pair of the kernel belongs to a contact, not to a facet, and so keeps its
// history as the contact passes from one facet to the next.

#include <optional>
#include <vector>

#include "dem/step/block.hpp"
#include "dem/walls/geometry.hpp"

namespace arenite::dem {

/// Room for one contact: a pair in a segment, and the row of its ghost.
template <int dim>
struct WallSlot {
  Vector<dim> normal = Vector<dim>::Zero();  ///< zero while idle; not kept for a lone piece
  std::uint32_t piece = 0;
  int material = rigid_material;
  std::uint32_t segment = 0;
  std::uint32_t pair = 0;
};

/// A grain near a wall, with the pieces that it may reach and its slots.
struct WallGroup {
  std::uint32_t row = 0;
  std::uint32_t first_piece = 0;
  std::uint32_t first_slot = 0;
  std::uint32_t piece_count = 0;
  std::uint32_t slot_count = 0;
};

/// What a wall does to some grains.
template <int dim>
struct WallLoad {
  double push = 0;                       ///< N, as in Sample::wall_pushes
  Spin<dim> torque = Spin<dim>::Zero();  ///< N m
  double slope = 0;                      ///< N s/m, of the push against the advance; an estimate
  double least_gap = HUGE_VAL;           ///< m
  double belt_power = 0;                 ///< W, of a shell's belt
};

/// One wall's share of one block.
template <int dim>
struct WallPairs {
  std::uint32_t wall = 0;
  double bridge_reach = 0;  ///< m; a contact keeps its slot over gaps up to this
  std::vector<WallGroup> groups;
  std::vector<WallPiece<dim>> pieces;
  std::vector<WallSlot<dim>> slots;
  std::vector<Vector<dim>> pushes;  ///< of a radial wall: push_direction for each group
  bool on_endless_mantle = false;
  std::uint32_t first_row = 0;  ///< of the slots' ghosts
  std::uint32_t first_segment = 0;
  std::uint32_t end_segment = 0;
  double mean_radius_square = 0;  ///< m², of its grains
  WallLoad<dim> load;
  std::optional<GrainIndex> pierced_grain;  ///< whose centre has all but crossed the wall
  /// m/s, of a shell's running belt: for each group, the mean over its contacts.
  std::vector<Vector<dim>> belts;
};

/// The velocity of a wall's surface in one step, less that of the cell's straining.
template <int dim>
struct WallFlow {
  Vector<dim> velocity = Vector<dim>::Zero();  ///< m/s, at its point
  Tensor<dim> gradient = Tensor<dim>::Zero();  ///< 1/s
  bool uniform = true;
  bool adds_belt = false;  ///< of a shell, where it differs from contact to contact
};

/// For each wall within `gap` of one of the block's grains. The slots have no pairs yet.
template <int dim>
std::vector<WallPairs<dim>> list_wall_pairs(const Specimen<dim>& specimen,
                                            const WallFinder<dim>& finder, const Block<dim>& block,
                                            double gap);

template <int dim>
void write_wall_histories(const Specimen<dim>& specimen, const WallFinder<dim>& finder,
                          Block<dim>& block, WallPairs<dim>& pairs);

/// Appends them. The specimen's grains must be up to date.
template <int dim>
void read_wall_histories(const Specimen<dim>& specimen, const WallFinder<dim>& finder,
                         const Block<dim>& block, const WallPairs<dim>& pairs,
                         std::vector<ContactHistory<dim>>& histories);

/// Puts the ghosts where the wall now is, and sets WallLoad::least_gap.
template <int dim>
void place_wall_ghosts(const Wall<dim>& wall, const WallFlow<dim>& flow, const Cell<dim>& cell,
                       Block<dim>& block, WallPairs<dim>& pairs);

}  // namespace arenite::dem
