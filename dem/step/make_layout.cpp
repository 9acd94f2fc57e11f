#include <algorithm>
#include <bit>
#include <map>
#include <tuple>

#include "dem/neighbours/hilbert_order.hpp"
#include "dem/neighbours/near_pairs.hpp"
#include "dem/parallel/groups.hpp"
#include "dem/step/history.hpp"
#include "dem/step/layout.hpp"

namespace arenite::dem {
namespace {

/// A power of two, which cuts the Hilbert curve into boxes and shares out evenly. A block fits a
/// core's second-level cache; smaller ones would compute more border pairs twice.
std::size_t count_blocks(std::size_t grain_count) {
  constexpr std::size_t largest_block = 3000;
  constexpr std::size_t least_to_share = 1200;
  if (grain_count < least_to_share) return 1;
  return std::max<std::size_t>(2, std::bit_ceil((grain_count + largest_block - 1) / largest_block));
}

/// Near pairs, with their histories, as each grain sees them.
template <int dim>
struct PairSource {
  std::vector<NearPair<dim>> pairs;
  std::vector<const ContactHistory<dim>*> histories;
  std::vector<const Bond<dim>*> bonds;
  Groups by_grain;
};

/// Fills one block, once every block has its grains.
template <int dim>
class BlockBuilder {
 public:
  struct Shared {
    const Specimen<dim>& specimen;
    const LayoutOptions& options;
    LawTable laws;
    BridgeTable bridges;
    Periodicity<dim> periodicity;
    PairSource<dim> grain_pairs;
    WallFinder<dim> walls;
  };

  BlockBuilder(const Shared& shared, Layout<dim>& layout, std::uint32_t number)
      : shared_(shared),
        grains_(shared.specimen.grains),
        places_(layout.places),
        number_(number),
        block_(layout.blocks[number]),
        walls_(layout.walls[number]) {}

  void build() {
    for (std::uint32_t row = 0; row < block_.grains.size(); ++row) list_grain_pairs(row);
    number_ghosts();
    list_walls();
    write_rows();
    lay_out_segments();
    auto segment = block_.segments.begin();
    for (const auto& [key, list] : lists_) {
      std::uint32_t pair = segment->begin;
      for (const Entry& entry : list.touching) write_pair(*segment, pair++, entry);
      for (const Entry& entry : list.apart) write_pair(*segment, pair++, entry);
      ++segment;
    }
    for (WallPairs<dim>& pairs : walls_)
      write_wall_histories(shared_.specimen, shared_.walls, block_, pairs);
  }

 private:
  using Kind = typename Segment<dim>::Kind;
  using Values = Row<dim>;
  /// The kind, two materials and the cement or -1; or else the kind, the place in walls_, the
  /// grain's material and the wall's.
  using Key = std::tuple<Kind, int, int, int>;

  struct Entry {
    std::uint32_t row;
    std::uint32_t other;  ///< a row, or a place in wanted_ghosts_
    std::uint32_t item;   ///< 2 × pair, plus 1 if the own grain is its second; or a wall's slot
  };
  /// Pairs that are apart come last, where the kernel can skip whole vectors of them.
  struct List {
    std::vector<Entry> touching;
    std::vector<Entry> apart;
  };

  void list_grain_pairs(std::uint32_t row) {
    const GrainIndex own = block_.grains[row];
    for (const std::uint32_t item : shared_.grain_pairs.by_grain[own]) {
      const NearPair<dim>& pair = shared_.grain_pairs.pairs[item / 2];
      const GrainIndex other = item % 2 == 0 ? pair.second : pair.first;
      const Vector<dim> shift =
          grains_[own].position - grains_[other].position + (item % 2 == 0 ? -1 : 1) * pair.branch;
      const double reach = grains_[own].radius + grains_[other].radius;
      const bool inner = places_[other].block == number_ && shift.squaredNorm() < reach * reach;
      if (inner && places_[other].row < row) continue;
      Entry entry{row, places_[other].row, item};
      if (!inner) {
        entry.other = wanted_ghosts_.size();
        wanted_ghosts_.push_back({nullptr, other, image_code(shift)});
      }
      const auto [low, high] = std::minmax(grains_[own].material, grains_[other].material);
      const Bond<dim>* bond = shared_.grain_pairs.bonds[item / 2];
      const bool bridged =
          shared_.specimen.liquid.exists() && shared_.grain_pairs.histories[item / 2] != nullptr;
      add_entry(
          {inner ? Kind::inner : Kind::border, low, high, bond == nullptr ? -1 : bond->cement},
          entry, bridged || pair.branch.squaredNorm() < reach * reach);
    }
  }

  void list_walls() {
    walls_ = list_wall_pairs(shared_.specimen, shared_.walls, block_.grains,
                             shared_.options.skin + shared_.options.wall_margin);
    row_count_ = block_.first_ghost_row() + block_.ghosts.size();
    for (int place = 0; place < std::ssize(walls_); ++place) {
      WallPairs<dim>& pairs = walls_[place];
      pairs.first_row = row_count_;
      pairs.first_segment = lists_.size();
      for (const WallGroup& group : pairs.groups) {
        const int material = grains_[block_.grains[group.row]].material;
        for (std::uint32_t k = group.first_slot; k < group.first_slot + group.slot_count; ++k) {
          add_entry({Kind::wall, place, material, pairs.slots[k].material},
                    {group.row, row_count_++, k}, pairs.slots[k].touches_at_first);
        }
      }
      pairs.end_segment = lists_.size();
    }
  }

  void add_entry(const Key& key, const Entry& entry, bool touching) {
    List& list = lists_[key];
    (touching ? list.touching : list.apart).push_back(entry);
  }

  [[nodiscard]] std::uint32_t image_code(const Vector<dim>& shift) const {
    const Vector<dim> edges = shared_.periodicity.fractional(shift + shared_.specimen.cell.origin);
    std::uint32_t code = 0;
    for (int axis = dim - 1; axis >= 0; --axis) {
      code = 3 * code + (edges[axis] < -0.5 ? 0 : edges[axis] < 0.5 ? 1 : 2);
    }
    return code;
  }

  /// Keeps one ghost of each grain and image, in the order of their sources in memory.
  void number_ghosts() {
    std::vector<std::pair<std::uint64_t, std::uint32_t>> order(wanted_ghosts_.size());
    for (std::uint32_t k = 0; k < order.size(); ++k) {
      const RowPlace place = places_[wanted_ghosts_[k].grain];
      order[k] = {std::uint64_t{place.block} << 40 | std::uint64_t{place.row} << 8 |
                      wanted_ghosts_[k].image,
                  k};
    }
    std::ranges::sort(order);
    ghost_rows_.resize(order.size());
    for (std::size_t k = 0; k < order.size(); ++k) {
      if (k == 0 || order[k].first != order[k - 1].first) {
        block_.ghosts.push_back(wanted_ghosts_[order[k].second]);
      }
      ghost_rows_[order[k].second] = block_.first_ghost_row() + block_.ghosts.size() - 1;
    }
  }

  void write_rows() {
    block_.rows.assign(std::size_t{row_count_} * Values::size, 0);
    for (std::uint32_t row = 0; row < block_.grains.size(); ++row) {
      const Grain<dim>& grain = grains_[block_.grains[row]];
      double* values = block_.row(row);
      row_values<dim>(values + Values::position) = grain.position;
      row_values<dim>(values + Values::velocity) = grain.velocity;
      row_values<Values::spins>(values + Values::rim_speed) = grain.radius * grain.spin;
      values[Values::radius] = grain.radius;
      values[Values::inverse_radius] = 1 / grain.radius;
      values[Values::inverse_mass] = grain.fixed ? 0 : 1 / grain.mass;
    }
    // The blank rows are two grains that never touch.
    for (int blank = 0; blank < 2; ++blank) {
      double* values = block_.row(block_.blank_row() + blank);
      values[Values::position] = 4 * blank;
      values[Values::radius] = values[Values::inverse_radius] = 1;
    }
    if (!shared_.options.track_rotation) return;
    block_.rotation.assign(std::size_t{block_.blank_row()} * Values::spins, 0);
    for (std::uint32_t row = 0; row < block_.grains.size(); ++row) {
      for (int k = 0; k < Values::spins; ++k) {
        block_.rotation[batched_place(row, k, Values::spins)] =
            grains_[block_.grains[row]].rotation[k];
      }
    }
  }

  [[nodiscard]] Segment<dim> segment_of(const Key& key) const {
    Segment<dim> segment{.kind = std::get<Kind>(key)};
    if (segment.kind == Kind::wall) {
      const auto [kind, place, material, wall_material] = key;
      segment.wall = static_cast<int>(walls_[place].wall);
      const bool smooth = shared_.specimen.walls[segment.wall].smooth;
      segment.law = shared_.laws.on_wall(material, wall_material, smooth);
      segment.bridge = shared_.bridges.on_wall(material, wall_material, smooth);
    } else {
      const auto [kind, material, other, cement] = key;
      segment.law = shared_.laws.between(material, other);
      segment.bridge = shared_.bridges.between(material, other);
      segment.cement_number = cement;
      if (cement >= 0) segment.cement = shared_.specimen.cements[cement];
    }
    if (!shared_.options.damped) {
      segment.law.impact_damping = segment.law.relaxation = segment.cement.damping_ratio = 0;
    }
    return segment;
  }

  void lay_out_segments() {
    std::uint32_t pair_count = 0;
    std::size_t history_size = 0;
    std::size_t bonds_size = 0;
    std::size_t bridges_size = 0;
    for (const auto& [key, list] : lists_) {
      Segment<dim>& segment = block_.segments.emplace_back(segment_of(key));
      segment.begin = pair_count;
      segment.history_begin = history_size;
      segment.bonds_begin = bonds_size;
      segment.bridges_begin = bridges_size;
      segment.end = pair_count += whole_batches(list.touching.size() + list.apart.size());
      history_size = segment.history_place(segment.end);
      if (segment.cement_number >= 0) bonds_size = segment.bond_place(segment.end);
      if (segment.bridge.exists()) bridges_size = segment.bridge_place(segment.end);
    }
    block_.first.assign(pair_count, 4 * block_.blank_row());
    block_.second.assign(pair_count, 4 * (block_.blank_row() + 1));
    block_.history.assign(history_size, 0);
    block_.bonds.assign(bonds_size, 0);
    block_.bridges.assign(bridges_size, 0);
  }

  void write_bridge(const Segment<dim>& segment, std::uint32_t pair) {
    const auto radius = [&](std::uint32_t offset) {
      return grains_[block_.grain_in(offset / 4)].radius;
    };
    const BridgePull pull = segment.bridge.pull(
        radius(block_.first[pair]), segment.kind == Kind::wall ? 0 : radius(block_.second[pair]));
    double* values = &block_.bridges[segment.bridge_place(pair)];
    values[BridgeLayout::force * batch_size] = pull.force;
    values[BridgeLayout::decay_rate * batch_size] = pull.decay_rate;
  }

  void write_pair(const Segment<dim>& segment, std::uint32_t pair, const Entry& entry) {
    block_.first[pair] = 4 * entry.row;
    block_.second[pair] =
        4 * (segment.kind == Kind::border ? ghost_rows_[entry.other] : entry.other);
    if (segment.bridge.exists()) write_bridge(segment, pair);
    if (segment.kind == Kind::wall) {
      const auto wall = std::ranges::find(walls_, static_cast<std::uint32_t>(segment.wall),
                                          &WallPairs<dim>::wall);
      wall->slots[entry.item].segment = &segment - block_.segments.data();
      wall->slots[entry.item].pair = pair;
      return;
    }
    const PairSource<dim>& source = shared_.grain_pairs;
    const ContactHistory<dim>* history =
        segment.remembers() ? source.histories[entry.item / 2] : nullptr;
    if (history == nullptr && segment.cement_number < 0) return;
    const NearPair<dim>& near = source.pairs[entry.item / 2];
    const double sign = entry.item % 2 == 1 ? -1 : 1;
    PairFrame<dim> frame{sign * near.branch.normalized(), 0, sign};
    if (segment.rolls()) {
      frame.reduced_radius = 1 / (1 / grains_[near.first].radius + 1 / grains_[near.second].radius);
    }
    if (history != nullptr)
      frame.write(*history, segment.bridge.exists(), &block_.history[segment.history_place(pair)]);
    if (segment.cement_number >= 0)
      frame.write(*source.bonds[entry.item / 2], &block_.bonds[segment.bond_place(pair)]);
  }

  const Shared& shared_;
  const std::vector<Grain<dim>>& grains_;
  const std::vector<RowPlace>& places_;
  std::uint32_t number_;
  Block<dim>& block_;
  std::vector<WallPairs<dim>>& walls_;
  std::map<Key, List> lists_;
  std::vector<Ghost> wanted_ghosts_;
  std::vector<std::uint32_t> ghost_rows_;
  std::uint32_t row_count_ = 0;
};

template <int dim>
PairSource<dim> list_grain_pairs(const Specimen<dim>& specimen, double skin) {
  PairSource<dim> source;
  source.pairs = find_near_or_bonded_pairs(specimen, skin);
  source.bonds = match_pairs(source.pairs, specimen.bonds);
  source.histories = match_pairs(source.pairs, specimen.contacts);
  source.by_grain = pairs_by_grain(source.pairs, specimen.grains.size());
  return source;
}

}  // namespace

template <int dim>
Layout<dim> make_layout(const Specimen<dim>& specimen, const LayoutOptions& options) {
  const typename BlockBuilder<dim>::Shared shared{specimen,
                                                  options,
                                                  LawTable(specimen.materials, specimen.interfaces),
                                                  BridgeTable(specimen.liquid, specimen.materials),
                                                  Periodicity<dim>(specimen.cell),
                                                  list_grain_pairs(specimen, options.skin),
                                                  WallFinder<dim>(specimen)};
  const std::vector<GrainIndex> order = hilbert_order(specimen.grains);
  const std::size_t count = order.size();
  const std::uint32_t block_count = count_blocks(count);
  Layout<dim> layout;
  layout.blocks.resize(block_count);
  layout.walls.resize(block_count);
  layout.places.resize(count);
  // The static schedule is the step's, so each block is first touched by the thread that runs it.
#pragma omp parallel if (block_count > 1)
  {
#pragma omp for schedule(static)
    for (std::uint32_t number = 0; number < block_count; ++number) {
      auto& grains = layout.blocks[number].grains;
      grains.assign(order.begin() + count * number / block_count,
                    order.begin() + count * (number + 1) / block_count);
      for (std::uint32_t row = 0; row < grains.size(); ++row)
        layout.places[grains[row]] = {number, row};
    }
#pragma omp for schedule(static)
    for (std::uint32_t number = 0; number < block_count; ++number) {
      BlockBuilder<dim>(shared, layout, number).build();
    }
#pragma omp for schedule(static)
    for (std::uint32_t number = 0; number < block_count; ++number) {
      for (Ghost& ghost : layout.blocks[number].ghosts) {
        const RowPlace place = layout.places[ghost.grain];
        ghost.source = layout.blocks[place.block].row(place.row);
      }
    }
  }
  return layout;
}

template Layout<2> make_layout(const Specimen<2>&, const LayoutOptions&);
template Layout<3> make_layout(const Specimen<3>&, const LayoutOptions&);

}  // namespace arenite::dem
