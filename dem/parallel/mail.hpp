#pragma once

#include <cstdint>
#include <vector>

#include "dem/parallel/groups.hpp"

namespace arenite::dem {

/// Items that tasks send to a few other tasks each. They arrive in the order of their senders.
template <class Item>
class Mail {
 public:
  explicit Mail(std::size_t tasks) : sent_(tasks) {}

  /// Only the sender's thread may fill it, and only until it asks for another.
  std::vector<Item>& bundle(std::size_t sender, std::uint32_t receiver) {
    for (Bundle& bundle : sent_[sender]) {
      if (bundle.receiver == receiver) return bundle.items;
    }
    return sent_[sender].emplace_back(Bundle{receiver, {}}).items;
  }

  /// Between all sending and any taking.
  void deliver() {
    bundles_ = join_parts(sent_, [](const Bundle& bundle) { return const_cast<Bundle*>(&bundle); });
    by_receiver_ = group_items(bundles_.size(), sent_.size(),
                               [&](std::size_t k) { return bundles_[k]->receiver; });
  }

  std::vector<Item> take(std::size_t receiver) {
    std::vector<Item> items;
    for (const std::uint32_t k : by_receiver_[receiver]) {
      const std::vector<Item> taken = std::move(bundles_[k]->items);
      items.insert(items.end(), taken.begin(), taken.end());
    }
    return items;
  }

 private:
  struct Bundle {
    std::uint32_t receiver;
    std::vector<Item> items;
  };

  std::vector<std::vector<Bundle>> sent_;
  std::vector<Bundle*> bundles_;
  Groups by_receiver_;
};

}  // namespace arenite::dem
