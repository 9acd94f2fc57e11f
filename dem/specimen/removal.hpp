#pragma once

#include <vector>

#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

/// Takes away the grains that are not marked, with their contacts and bonds. The others keep their
/// order and their histories. A membrane loses its surface, and must be wrapped again.
template <int dim>
void keep_grains(Specimen<dim>& specimen, const std::vector<bool>& kept) {
  std::vector<GrainIndex> new_index(kept.size());
  GrainIndex count = 0;
  for (std::size_t i = 0; i < kept.size(); ++i) {
    new_index[i] = count;
    if (kept[i]) specimen.grains[count++] = specimen.grains[i];
  }
  specimen.grains.resize(count);
  const auto renumber = [&](auto& pairs) {
    std::erase_if(pairs, [&](const auto& pair) { return !kept[pair.first] || !kept[pair.second]; });
    for (auto& pair : pairs) {
      pair.first = new_index[pair.first];
      pair.second = new_index[pair.second];
    }
  };
  renumber(specimen.contacts);
  renumber(specimen.bonds);
  std::erase_if(specimen.wall_contacts, [&](const auto& contact) { return !kept[contact.first]; });
  for (auto& contact : specimen.wall_contacts) contact.first = new_index[contact.first];
  specimen.membrane.nodes.clear();
  specimen.membrane.faces.clear();
}

}  // namespace arenite::dem
