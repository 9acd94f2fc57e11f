#pragma once

// Moves a block's pairs between its lists.

#include <span>

#include "dem/step/block.hpp"

namespace arenite::dem {

/// Appends an active pair with zero values, and returns its number.
template <int dim>
std::uint32_t add_active_pair(const Block<dim>& block, Segment<dim>& segment, PairRows rows);

template <int dim>
void add_waiting_pair(const Block<dim>& block, Segment<dim>& segment, PairRows rows) {
  PairList& list = segment.waiting;
  if (list.count == list.rows.size()) {
    list.rows.resize(list.count + 4 * batch_size,
                     PairRows::of(block.rows.blank, block.second_rows(segment).blank));
  }
  list.rows[list.count++] = rows;
}

/// Makes room for so many more active pairs, with little to spare.
template <int dim>
void reserve_active_pairs(const Block<dim>& block, Segment<dim>& segment, std::size_t more);

/// Sets the constants of a wet pair. A second radius of 0 is a wall.
template <int dim>
void write_bridge(Segment<dim>& segment, std::uint32_t pair, double radius, double other_radius);

/// Takes these places, in rising order, from the waiting pairs.
template <int dim>
void activate_pairs(const Block<dim>& block, Segment<dim>& segment,
                    std::span<const std::uint32_t> places);

/// Hands an active pair to a segment of the same law. The last pair takes its number.
template <int dim>
void move_active_pair(const Block<dim>& block, Segment<dim>& from, std::uint32_t pair,
                      Segment<dim>& to);

/// Lets the pairs wait that have neither contact, bond nor bridge.
template <int dim>
void retire_parted_pairs(Block<dim>& block);

}  // namespace arenite::dem
