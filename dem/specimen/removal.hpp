#pragma once

#include <vector>

#include "dem/parallel/loops.hpp"
#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

/// Keeps the items i for which stays(i), in their order. Returns for each item how many were kept
/// up to and with it.
template <class Item, class Stays>
RawVector<GrainIndex> keep_items(std::vector<Item>& items, const Stays& stays) {
  RawVector<GrainIndex> counts(items.size());
  parallel_for(items.size(), [&](std::size_t i) { counts[i] = stays(i) ? 1 : 0; });
  sum_up(counts);
  std::vector<Item> kept;
  make_anew(kept, counts.empty() ? 0 : counts.back());
  parallel_for(items.size(), [&](std::size_t i) {
    if (counts[i] > (i == 0 ? 0 : counts[i - 1])) kept[counts[i] - 1] = items[i];
  });
  items = std::move(kept);
  return counts;
}

/// Takes away each grain i for which goes(i), with its contacts, bridges and bonds. The others keep
/// their order, their identities and their histories. A membrane loses its surface, and must be
/// wrapped again.
template <int dim, class Goes>
void remove_grains(Specimen<dim>& specimen, const Goes& goes) {
  std::vector<GrainId> ids(specimen.grains.size());
  parallel_for(ids.size(), [&](std::size_t i) { ids[i] = specimen.id_of(i); });
  const GrainId unused = specimen.id_of(ids.size());
  const RawVector<GrainIndex> counts =
      keep_items(specimen.grains, [&](std::size_t i) { return !goes(i); });
  const auto stays = [&](std::size_t i) { return counts[i] > (i == 0 ? 0 : counts[i - 1]); };
  keep_items(ids, stays);
  specimen.set_ids(std::move(ids), unused);
  const auto renumber = [&](auto& pairs, bool on_wall) {
    keep_items(pairs, [&](std::size_t k) {
      return stays(pairs[k].first) && (on_wall || stays(pairs[k].second));
    });
    parallel_for(pairs.size(), [&](std::size_t k) {
      pairs[k].first = counts[pairs[k].first] - 1;
      if (!on_wall) pairs[k].second = counts[pairs[k].second] - 1;
    });
  };
  renumber(specimen.contacts, false);
  renumber(specimen.bonds, false);
  renumber(specimen.wall_contacts, true);
  specimen.membrane.nodes.clear();
  specimen.membrane.faces.clear();
}

/// The same for the grains that are not marked.
template <int dim>
void keep_grains(Specimen<dim>& specimen, const std::vector<bool>& kept) {
  remove_grains(specimen, [&](std::size_t i) { return !kept[i]; });
}

}  // namespace arenite::dem
