#pragma once

// What making a layout and listing its pairs share.

#include <bit>
#include <numeric>

#include "dem/step/layout.hpp"

namespace arenite::dem {

/// Gives keys of up to 44 bits a number of up to 20, by open addressing.
class NumberTable {
 public:
  static constexpr std::uint32_t none = (1U << 20) - 1;

  explicit NumberTable(std::size_t most_keys)
      : entries_(std::bit_ceil(3 * most_keys + 2), empty),
        shift_(std::countl_zero(entries_.size()) + 1) {}

  [[nodiscard]] std::uint32_t find(std::uint64_t key) const {
    return entries_[place_of(key)] & none;
  }

  /// Returns the number that the key had, or else this one.
  std::uint32_t add(std::uint64_t key, std::uint32_t number) {
    std::uint64_t& entry = entries_[place_of(key)];
    if (entry == empty) entry = key << 20 | number;
    return entry & none;
  }

 private:
  static constexpr std::uint64_t empty = ~std::uint64_t{0};

  [[nodiscard]] std::size_t place_of(std::uint64_t key) const {
    std::size_t place = key * 0x9e3779b97f4a7c15U >> shift_;
    // One test for both ends of the probe, so that the processor need not guess which.
    while (std::min(entries_[place] >> 20 ^ key, ~entries_[place]) != 0)
      place = (place + 1) & (entries_.size() - 1);
    return place;
  }

  std::vector<std::uint64_t> entries_;
  int shift_;
};

/// A stable counting sort. A block's pairs are kept by their later row, so that the step meets the
/// rows in their order in memory, and the processor fetches them ahead by itself.
template <class Entry>
std::vector<Entry> sorted_by_row(const std::vector<Entry>& entries, std::size_t rows) {
  std::vector<std::uint32_t> starts(rows + 1, 0);
  for (const Entry& entry : entries) ++starts[entry.row + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Entry> sorted(entries.size());
  constexpr std::size_t side = 16;
  const std::size_t whole = entries.size() / (side * side) * (side * side);
  for (const Entry& entry : entries) {
    std::size_t place = starts[entry.row]++;
    if (place < whole) place += (place % side - place / side % side) * (side - 1);
    sorted[place] = entry;
  }
  return sorted;
}

/// Finds a block's segment for each law, and makes those that are missing.
template <int dim>
class SegmentFinder {
 public:
  using Kind = typename Segment<dim>::Kind;

  struct Laws {
    Laws(const Specimen<dim>& whole, const LayoutOptions& layout)
        : specimen(whole),
          contacts(whole.materials, whole.interfaces),
          bridges(whole.liquid, whole.materials),
          periodicity(whole.cell),
          options(layout) {}

    const Specimen<dim>& specimen;
    LawTable contacts;
    BridgeTable bridges;
    Periodicity<dim> periodicity;
    LayoutOptions options;
  };

  SegmentFinder(const Laws& laws, Block<dim>& block) : laws_(laws), segments_(block.segments) {}

  /// A grain's material, plus the number of materials if it is smooth.
  [[nodiscard]] int surface_of(const Grain<dim>& grain) const {
    return grain.material + (grain.smooth ? material_count() : 0);
  }

  /// The place among the segments, for two grains of these surfaces and this cement, or -1.
  std::uint32_t find(Kind kind, bool wraps, std::array<int, 2> surfaces, int cement) {
    if (surfaces[0] > surfaces[1]) std::swap(surfaces[0], surfaces[1]);
    return find_or_add(kind, wraps, surfaces, cement, 0, [&](Segment<dim>& segment) {
      const int material = surfaces[0] % material_count();
      const int other = surfaces[1] % material_count();
      segment.law = laws_.contacts.between(material, other, surfaces[1] >= material_count());
      segment.bridge = laws_.bridges.between(material, other);
      segment.cement_number = cement;
      if (cement >= 0) segment.cement = laws_.specimen.cements[cement];
    });
  }

  /// The same for a grain on a part of a wall.
  std::uint32_t find(const Grain<dim>& grain, int wall, int material) {
    const Specimen<dim>& specimen = laws_.specimen;
    const int steps = weakening_steps(specimen.weakenings, wall, grain.slip);
    return find_or_add(
        Kind::wall, false, {surface_of(grain), material}, wall, steps, [&](Segment<dim>& segment) {
          segment.wall = wall;
          segment.law = laws_.contacts.on_wall(specimen, grain, wall, material);
          segment.bridge =
              laws_.bridges.on_wall(grain.material, material, specimen.walls[wall].smooth);
        });
  }

 private:
  [[nodiscard]] int material_count() const {
    return static_cast<int>(laws_.specimen.materials.size());
  }

  /// `source` is the wall or the cement, and `give_laws` fills a new segment.
  template <class GiveLaws>
  std::uint32_t find_or_add(Kind kind, bool wraps, std::array<int, 2> materials, int source,
                            int steps, const GiveLaws& give_laws) {
    const auto fits = [&](const Segment<dim>& segment) {
      return segment.kind == kind && segment.wraps == wraps &&
             segment.materials[0] == materials[0] && segment.materials[1] == materials[1] &&
             (kind == Kind::wall ? segment.wall == source && segment.weakening_steps == steps
                                 : segment.cement_number == source);
    };
    const unsigned hash = (((source + 1) * 5 + materials[1] + 1) * 7 + materials[0]) * 4 +
                          static_cast<int>(kind) * 2 + static_cast<int>(wraps);
    std::uint32_t& place = recent_[hash % recent_.size()];
    if (place < segments_.size() && fits(segments_[place])) return place;
    place = std::ranges::find_if(segments_, fits) - segments_.begin();
    if (place < segments_.size()) return place;
    segments_.push_back(
        {.kind = kind, .wraps = wraps, .materials = materials, .weakening_steps = steps});
    Segment<dim>& segment = segments_.back();
    give_laws(segment);
    if (laws_.options.damped) return place;
    segment.law.impact_damping = 0;
    segment.law.relaxation = laws_.options.relaxation;
    segment.cement.damping_ratio = laws_.options.bond_damping_ratio;
    return place;
  }

  const Laws& laws_;
  std::vector<Segment<dim>>& segments_;
  std::array<std::uint32_t, 256> recent_{};
};

/// Numbers a block's ghosts anew, in the order in which they are asked for.
template <int dim>
class GhostRows {
 public:
  GhostRows(const Layout<dim>& layout, Block<dim>& block, std::size_t most)
      : layout_(layout), ghosts_(block.ghosts), rows_(most) {
    ghosts_.assign(1, {});
  }

  std::uint32_t row_of(RowPlace source) {
    const std::uint32_t row = rows_.add(source.code, ghosts_.size());
    if (row == ghosts_.size())
      ghosts_.push_back({source, layout_.blocks[source.block()].grains[source.row()]});
    return row;
  }

 private:
  const Layout<dim>& layout_;
  std::vector<Ghost>& ghosts_;
  NumberTable rows_;
};

}  // namespace arenite::dem
