#pragma once

#include <vector>

#include "dem/parallel/loops.hpp"
#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

struct GrainPair {
  GrainIndex first = 0;
  GrainIndex second = 0;  ///< a later grain
};

/// m, from the second grain's nearest image to the first.
template <int dim, class Pair>
Vector<dim> branch_of(const Pair& pair, const Specimen<dim>& specimen,
                      const Periodicity<dim>& periodicity) {
  return periodicity.nearest(specimen.grains[pair.first].position -
                             specimen.grains[pair.second].position);
}

template <int dim>
struct NearPair {
  GrainIndex first = 0;
  GrainIndex second = 0;  ///< a later grain
  Vector<dim> branch;     ///< as branch_of
};

/// Pairs whose surfaces are less than `gap` apart, sorted by (first, second), in linear time.
/// Throws std::invalid_argument if a periodic width is under twice (largest diameter + gap).
template <int dim>
std::vector<NearPair<dim>> find_near_pairs(const Specimen<dim>& specimen, double gap);

/// The same, and every pair with a bond or a liquid bridge, however far apart.
template <int dim>
std::vector<NearPair<dim>> find_near_or_bonded_pairs(const Specimen<dim>& specimen, double gap);

/// Those pairs without their branches, in a quarter of the memory.
template <int dim>
std::vector<GrainPair> list_near_or_bonded_pairs(const Specimen<dim>& specimen, double gap);

/// The widest gap that find_near_pairs takes; infinite without periodic sides.
template <int dim>
double largest_search_gap(const Specimen<dim>& specimen);

/// Throws as find_near_pairs does.
template <int dim>
void require_search_gap(const Specimen<dim>& specimen, double gap);

/// For each pair its entry in a list sorted the same way, or null.
template <class Pair, class Entry>
std::vector<const Entry*> match_pairs(const std::vector<Pair>& pairs,
                                      const std::vector<Entry>& entries) {
  const auto key = [](const auto& pair) { return std::uint64_t{pair.first} << 32 | pair.second; };
  std::vector<const Entry*> matches;
  make_anew(matches, pairs.size());
  for_chunks(pairs.size(), [&](std::size_t, std::size_t begin, std::size_t end) {
    auto entry = std::ranges::lower_bound(entries, key(pairs[begin]), {}, key);
    for (std::size_t pair = begin; pair < end; ++pair) {
      while (entry != entries.end() && key(*entry) < key(pairs[pair])) ++entry;
      if (entry != entries.end() && key(*entry) == key(pairs[pair])) matches[pair] = &*entry;
    }
  });
  return matches;
}

}  // namespace arenite::dem
