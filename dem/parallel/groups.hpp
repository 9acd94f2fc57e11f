#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "dem/parallel/loops.hpp"

namespace arenite::dem {

/// Item numbers sorted into groups.
struct Groups {
  std::vector<std::uint32_t> starts;  ///< one more than there are groups
  std::vector<std::uint32_t> items;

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
  groups.starts.assign(group_count + 1, 0);
  std::vector<std::uint32_t> place(count);
  parallel_for(count, [&](std::size_t item) {
    place[item] =
        std::atomic_ref(groups.starts[group_of(item) + 1]).fetch_add(1, std::memory_order_relaxed);
  });
  std::partial_sum(groups.starts.begin(), groups.starts.end(), groups.starts.begin());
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
  std::vector<Pair> pairs(found.size());
  parallel_for(found.size(), [&](std::size_t pair) { pairs[pair] = *found[order.items[pair]]; });
  return pairs;
}

}  // namespace arenite::dem
