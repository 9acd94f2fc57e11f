#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>

#include <span>
#include <vector>

#include "dem/parallel/loops.hpp"

namespace arenite::dem {

/// Item numbers sorted into groups.
struct Groups {
  RawVector<std::uint32_t> starts;  ///< one more than there are groups
  RawVector<std::uint32_t> items;

  [[nodiscard]] std::span<const std::uint32_t> operator[](std::size_t group) const {
    return {items.data() + starts[group], items.data() + starts[group + 1]};
  }
};

/// A threaded counting sort of the items [0, count) by group_of(item), then by the total order
/// `before`. Meant for many small groups.
template <class GroupOf, class Before = std::less<>>
Groups group_items(std::size_t count, std::size_t group_count, const GroupOf& group_of,
                   const Before& before = {}) {
  Groups groups;
  groups.starts.resize(group_count + 1);
  parallel_for(group_count + 1, [&](std::size_t group) { groups.starts[group] = 0; });
  RawVector<std::uint32_t> place(count);
  parallel_for(count, [&](std::size_t item) {
    place[item] =
        std::atomic_ref(groups.starts[group_of(item) + 1]).fetch_add(1, std::memory_order_relaxed);
  });
  sum_up(groups.starts);
  groups.items.resize(count);
  parallel_for(count, [&](std::size_t item) {
    groups.items[groups.starts[group_of(item)] + place[item]] = item;
  });
  parallel_for(group_count, [&](std::size_t group) {
    if (groups.starts[group + 1] - groups.starts[group] < 2) return;
    std::sort(groups.items.begin() + groups.starts[group],
              groups.items.begin() + groups.starts[group + 1], before);
  });
  return groups;
}

/// Where the run of each first grain starts in a list sorted by it, and where the last one ends.
template <class Pair>
RawVector<std::uint32_t> starts_by_first(const std::vector<Pair>& pairs, std::size_t grain_count) {
  RawVector<std::uint32_t> starts(grain_count + 1);
  for_chunks(grain_count + 1, [&](std::size_t, std::size_t begin, std::size_t end) {
    auto pair = std::ranges::lower_bound(pairs, begin, {}, &Pair::first);
    for (std::size_t grain = begin; grain < end; ++grain) {
      while (pair != pairs.end() && pair->first < grain) ++pair;
      starts[grain] = pair - pairs.begin();
    }
  });
  return starts;
}

/// The pairs that each grain is in, as items 2 × pair where it is first and 2 × pair + 1 where it
/// is second.
template <class Pair>
Groups pairs_by_grain(const std::vector<Pair>& pairs, std::size_t grain_count) {
  return group_items(2 * pairs.size(), grain_count, [&](std::size_t item) {
    return item % 2 == 0 ? pairs[item / 2].first : pairs[item / 2].second;
  });
}

/// The pairs of all parts in one list, sorted by (first, second). Equal ones keep their order.
template <class Pair>
std::vector<Pair> sorted_pairs(const std::vector<std::vector<Pair>>& parts,
                               std::size_t grain_count) {
  const std::vector<const Pair*> found = join_parts(parts, [](const Pair& pair) { return &pair; });
  const Groups order = group_items(
      found.size(), grain_count, [&](std::size_t pair) { return found[pair]->first; },
      [&](std::uint32_t a, std::uint32_t b) {
        return std::pair(found[a]->second, a) < std::pair(found[b]->second, b);
      });
  std::vector<Pair> pairs;
  make_anew(pairs, found.size());
  parallel_for(found.size(), [&](std::size_t pair) { pairs[pair] = *found[order.items[pair]]; });
  return pairs;
}

}  // namespace arenite::dem
