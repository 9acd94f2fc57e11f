#pragma once

#include <algorithm>
#include <span>
#include <vector>

namespace arenite::dem {

/// std::ranges::equal_range, whose result clang-tidy 14 cannot compile with GCC's library.
template <class Item, class Key, class KeyOf>
std::span<const Item> run_with_key(const std::vector<Item>& sorted, const Key& key, KeyOf key_of) {
  return {std::ranges::lower_bound(sorted, key, {}, key_of),
          std::ranges::upper_bound(sorted, key, {}, key_of)};
}

}  // namespace arenite::dem
