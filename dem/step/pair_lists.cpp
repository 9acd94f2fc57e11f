#include "dem/step/pair_lists.hpp"

#include <algorithm>

namespace arenite::dem {
namespace {

template <int dim>
PairRows blank_pair(const Block<dim>& block, const Segment<dim>& segment) {
  return PairRows::of(block.rows.blank, block.second_rows(segment).blank);
}

/// Calls visit(array, values of one pair) on each member that the segment uses.
template <int dim, class Visit>
void visit_pair_arrays(const Segment<dim>& segment, const Visit& visit) {
  visit(&Segment<dim>::history, segment.history_size());
  if (segment.cement_number >= 0) visit(&Segment<dim>::bonds, segment.bond_size());
  if (segment.bridge.exists()) visit(&Segment<dim>::bridges, BridgeLayout::size);
}

/// Leaves zeros behind.
template <int dim>
void move_pair_values(Segment<dim>& from, std::uint32_t pair, Segment<dim>& to,
                      std::uint32_t place) {
  visit_pair_arrays(from, [&](auto array, int size) {
    for (int k = 0; k < size; ++k) {
      double& value = (from.*array)[batched_place(pair, k, size)];
      (to.*array)[batched_place(place, k, size)] = value;
      value = 0;
    }
  });
}

void remove_pair_rows(PairList& list, std::uint32_t pair, PairRows blank) {
  list.rows[pair] = list.rows[--list.count];
  list.rows[list.count] = blank;
}

template <int dim>
void remove_active_pair(const Block<dim>& block, Segment<dim>& segment, std::uint32_t pair) {
  move_pair_values(segment, segment.active.count - 1, segment, pair);
  remove_pair_rows(segment.active, pair, blank_pair(block, segment));
}

}  // namespace

template <int dim>
void reserve_active_pairs(const Block<dim>& block, Segment<dim>& segment, std::size_t more) {
  const std::size_t needed = segment.active.count + more;
  if (needed <= segment.active.rows.size()) return;
  const std::size_t room = whole_batches(needed + (more > needed / 2 ? needed / 32 : needed / 8));
  segment.active.rows.reserve(room);
  segment.active.rows.resize(room, blank_pair(block, segment));
  visit_pair_arrays(segment, [&](auto array, int size) {
    (segment.*array).reserve(room * size);
    (segment.*array).resize(room * size, 0);
  });
}

template <int dim>
std::uint32_t add_active_pair(const Block<dim>& block, Segment<dim>& segment, PairRows rows) {
  if (segment.active.count == segment.active.rows.size()) reserve_active_pairs(block, segment, 1);
  segment.active.rows[segment.active.count] = rows;
  return segment.active.count++;
}

template <int dim>
void write_bridge(Segment<dim>& segment, std::uint32_t pair, double radius, double other_radius) {
  const BridgePull pull = segment.bridge.pull(radius, other_radius);
  double* values = &segment.bridges[segment.bridge_place(pair)];
  values[BridgeLayout::force * batch_size] = pull.force;
  values[BridgeLayout::decay_rate * batch_size] = pull.decay_rate;
}

template <int dim>
void activate_pairs(const Block<dim>& block, Segment<dim>& segment,
                    std::span<const std::uint32_t> places) {
  PairList& waiting = segment.waiting;
  reserve_active_pairs(block, segment, places.size());
  for (const std::uint32_t place : places) {
    const PairRows rows = waiting.rows[place];
    const std::uint32_t pair = add_active_pair(block, segment, rows);
    if (!segment.bridge.exists()) continue;
    write_bridge(segment, pair, *block.rows.at(rows.first(), Row<dim>::radius),
                 *block.second_rows(segment).at(rows.second(), Row<dim>::radius));
  }
  const PairRows blank = blank_pair(block, segment);
  for (std::size_t k = places.size(); k-- > 0;) remove_pair_rows(waiting, places[k], blank);
  if (places.size() <= waiting.count) return;
  waiting.rows.resize(whole_batches(waiting.count));
  waiting.rows.shrink_to_fit();
}

template <int dim>
void move_active_pair(const Block<dim>& block, Segment<dim>& from, std::uint32_t pair,
                      Segment<dim>& to) {
  move_pair_values(from, pair, to, add_active_pair(block, to, from.active.rows[pair]));
  remove_active_pair(block, from, pair);
}

template <int dim>
void retire_parted_pairs(Block<dim>& block) {
  for (Segment<dim>& segment : block.segments) {
    if (segment.kind == Segment<dim>::Kind::wall) continue;
    const int size = segment.history_size();
    for (std::uint32_t pair = segment.active.count; pair-- > 0;) {
      if (segment.history[batched_place(pair, 0, size)] != 0) continue;
      if (segment.cement_number >= 0 && segment.bonds[segment.bond_place(pair)] != 0) continue;
      add_waiting_pair(block, segment, segment.active.rows[pair]);
      remove_active_pair(block, segment, pair);
    }
  }
}

#define ARENITE_INSTANTIATE_PAIR_LISTS(dim)                                                       \
  template std::uint32_t add_active_pair(const Block<dim>&, Segment<dim>&, PairRows);             \
  template void reserve_active_pairs(const Block<dim>&, Segment<dim>&, std::size_t);              \
  template void write_bridge(Segment<dim>&, std::uint32_t, double, double);                       \
  template void activate_pairs(const Block<dim>&, Segment<dim>&, std::span<const std::uint32_t>); \
  template void move_active_pair(const Block<dim>&, Segment<dim>&, std::uint32_t, Segment<dim>&); \
  template void retire_parted_pairs(Block<dim>&);
ARENITE_INSTANTIATE_PAIR_LISTS(2)
ARENITE_INSTANTIATE_PAIR_LISTS(3)

}  // namespace arenite::dem
