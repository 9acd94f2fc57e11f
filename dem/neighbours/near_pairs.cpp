#include "dem/neighbours/near_pairs.hpp"

#include <fmt/format.h>

#include <cmath>
#include <stdexcept>

#include "dem/neighbours/binning.hpp"

namespace arenite::dem {
namespace {

template <int dim>
Bins<dim> bin_grains(const Specimen<dim>& specimen, double gap) {
  const Periodicity<dim> periodicity(specimen.cell);
  RawVector<Ball<dim>> balls(specimen.grains.size());
  parallel_for(balls.size(), [&](std::size_t i) {
    const Grain<dim>& grain = specimen.grains[i];
    balls[i] = {periodicity.wrap(grain.position), grain.radius, static_cast<GrainIndex>(i)};
  });
  return sort_into_bins(balls, specimen.cell, gap);
}

template <int dim>
std::vector<std::vector<GrainPair>> search_grains(const Specimen<dim>& specimen, double gap) {
  const Bins<dim> bins = bin_grains(specimen, gap);
  std::vector<std::vector<GrainPair>> parts(chunk_count(specimen.grains.size()));
  for_chunks(specimen.grains.size(), [&](std::size_t chunk, std::size_t begin, std::size_t end) {
    std::vector<std::uint32_t> slots(end - begin);
    std::iota(slots.begin(), slots.end(), begin);
    RawVector<LabelPair> found(8 * slots.size());
    search_bins(bins, slots, found);
    parts[chunk].resize(found.size());
    std::ranges::transform(found, parts[chunk].begin(), [](LabelPair labels) {
      const auto own = static_cast<GrainIndex>(labels >> 32);
      const auto other = static_cast<GrainIndex>(labels);
      return GrainPair{std::min(own, other), std::max(own, other)};
    });
  });
  return parts;
}

template <int dim>
std::vector<GrainPair> list_near_pairs(const Specimen<dim>& specimen, double gap) {
  if (specimen.grains.empty()) return {};
  require_search_gap(specimen, gap);
  return sorted_pairs(search_grains(specimen, gap), specimen.grains.size());
}

template <int dim>
std::vector<NearPair<dim>> with_branches(const Specimen<dim>& specimen,
                                         const std::vector<GrainPair>& listed) {
  const Periodicity<dim> periodicity(specimen.cell);
  std::vector<NearPair<dim>> pairs;
  make_anew(pairs, listed.size());
  parallel_for(pairs.size(), [&](std::size_t k) {
    pairs[k] = {listed[k].first, listed[k].second, branch_of(listed[k], specimen, periodicity)};
  });
  return pairs;
}

}  // namespace

template <int dim>
double largest_search_gap(const Specimen<dim>& specimen) {
  return specimen.cell.least_periodic_width() / 2 - 2 * specimen.largest_radius();
}

template <int dim>
void require_search_gap(const Specimen<dim>& specimen, double gap) {
  if (gap <= largest_search_gap(specimen)) return;
  throw std::invalid_argument(fmt::format(
      "the periodic cell must be over {:.4g} m wide, or a grain would meet two images of "
      "another: use more grains, or tile the cell",
      4 * specimen.largest_radius() + 2 * gap));
}

template <int dim>
std::vector<NearPair<dim>> find_near_pairs(const Specimen<dim>& specimen, double gap) {
  return with_branches(specimen, list_near_pairs(specimen, gap));
}

template <int dim>
std::vector<GrainPair> list_near_or_bonded_pairs(const Specimen<dim>& specimen, double gap) {
  std::vector<GrainPair> pairs = list_near_pairs(specimen, gap);
  const auto add_missing = [&](const auto& joined) {
    const auto listed = match_pairs(joined, pairs);
    auto missing = ordered_collect<GrainPair>(listed.size(), [&](std::size_t k, auto& found) {
      if (listed[k] == nullptr) found.push_back({joined[k].first, joined[k].second});
    });
    if (missing.empty()) return;
    pairs = sorted_pairs<GrainPair>({std::move(pairs), std::move(missing)}, specimen.grains.size());
  };
  add_missing(specimen.bonds);
  if (specimen.liquid.exists()) add_missing(specimen.contacts);
  return pairs;
}

template <int dim>
std::vector<NearPair<dim>> find_near_or_bonded_pairs(const Specimen<dim>& specimen, double gap) {
  return with_branches(specimen, list_near_or_bonded_pairs(specimen, gap));
}

#define ARENITE_INSTANTIATE_NEAR_PAIRS(dim)                                                \
  template double largest_search_gap(const Specimen<dim>&);                                \
  template void require_search_gap(const Specimen<dim>&, double);                          \
  template std::vector<NearPair<(dim)>> find_near_pairs(const Specimen<dim>&, double);     \
  template std::vector<GrainPair> list_near_or_bonded_pairs(const Specimen<dim>&, double); \
  template std::vector<NearPair<(dim)>> find_near_or_bonded_pairs(const Specimen<dim>&, double);
ARENITE_INSTANTIATE_NEAR_PAIRS(2)
ARENITE_INSTANTIATE_NEAR_PAIRS(3)

}  // namespace arenite::dem
