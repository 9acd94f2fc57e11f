#include <tuple>

#include "dem/parallel/groups.hpp"
#include "dem/step/history.hpp"
#include "dem/step/layout.hpp"

namespace arenite::dem {
namespace {

template <int dim>
void store_block_grains(const Block<dim>& block, std::vector<Grain<dim>>& grains) {
  using Values = Row<dim>;
  for (std::uint32_t row = 0; row < block.grains.size(); ++row) {
    Grain<dim>& grain = grains[block.grains[row]];
    grain.position = row_values<dim>(block.rows.at(row, Values::position));
    grain.velocity = row_values<dim>(block.rows.at(row, Values::velocity));
    grain.spin = row_values<Values::spins>(block.rows.at(row, Values::rim_speed)) /
                 *block.rows.at(row, Values::radius);
    for (int k = 0; k < Values::spins && !block.rotation.empty(); ++k)
      grain.rotation[k] = block.rotation[batched_place(row, k, Values::spins)];
  }
}

/// Calls visit(segment, pair, row) on each pair with an Item, where the row is that of the grain
/// which is first in the specimen. Of the two copies of a border pair, that grain's block has the
/// one that counts.
template <class Item, int dim, class Visit>
void visit_stored_pairs(const Block<dim>& block, const Visit& visit) {
  using Kind = typename Segment<dim>::Kind;
  constexpr bool bonds = std::is_same_v<Item, Bond<dim>>;
  for (const Segment<dim>& segment : block.segments) {
    if (segment.kind == Kind::wall || !(bonds ? segment.cement_number >= 0 : segment.remembers()))
      continue;
    const double* marks = bonds ? segment.bonds.data() : segment.history.data();
    const int size = bonds ? segment.bond_size() : segment.history_size();
    for (std::uint32_t pair = 0; pair < segment.active.count; ++pair) {
      if (marks[batched_place(pair, 0, size)] == 0) continue;
      const PairRows rows = segment.active.rows[pair];
      const bool in_order = block.grains[rows.first()] < block.second_grain(segment, rows);
      if (segment.kind == Kind::inner || in_order)
        visit(segment, pair, rows.offsets[in_order ? 0 : 1] / PairRows::scale);
    }
  }
}

/// Counts each grain's items first, so that they can go straight to their places.
template <class Item, int dim>
void store_items(const Layout<dim>& layout, const Specimen<dim>& specimen,
                 std::vector<Item>& items) {
  RawVector<std::uint32_t> starts(specimen.grains.size() + 1);
  starts[0] = 0;
  for_tasks(layout.blocks.size(), [&](std::size_t number) {
    const Block<dim>& block = layout.blocks[number];
    std::vector<std::uint32_t> counts(block.grains.size(), 0);
    visit_stored_pairs<Item>(block,
                             [&](const auto&, std::uint32_t, std::uint32_t row) { ++counts[row]; });
    for (std::size_t row = 0; row < counts.size(); ++row)
      starts[block.grains[row] + 1] = counts[row];
  });
  sum_up(starts);
  if (starts.back() > items.capacity()) make_anew(items, starts.back());
  items.resize(starts.back());
  const Periodicity<dim> periodicity(specimen.cell);
  for_tasks(items.empty() ? 0 : layout.blocks.size(), [&](std::size_t number) {
    const Block<dim>& block = layout.blocks[number];
    std::vector<std::uint32_t> next(block.grains.size());
    for (std::size_t row = 0; row < next.size(); ++row) next[row] = starts[block.grains[row]];
    visit_stored_pairs<Item>(block, [&](const Segment<dim>& segment, std::uint32_t pair,
                                        std::uint32_t row) {
      const GrainIndex own = block.grains[segment.active.rows[pair].first()];
      const GrainIndex other = block.second_grain(segment, segment.active.rows[pair]);
      Item& item = items[next[row]++] = {};
      item.first = std::min(own, other);
      item.second = std::max(own, other);
      PairFrame<dim>::between(own, other, segment, specimen, periodicity).read(segment, pair, item);
    });
    for (const GrainIndex grain : block.grains)
      std::ranges::sort(items.begin() + starts[grain], items.begin() + starts[grain + 1], {},
                        &Item::second);
  });
}

template <int dim>
std::vector<ContactHistory<dim>> collect_wall_histories(const Layout<dim>& layout,
                                                        const Specimen<dim>& specimen) {
  const WallFinder<dim> finder(specimen);
  std::vector<std::vector<ContactHistory<dim>>> parts(layout.blocks.size());
  for_tasks(parts.size(), [&](std::size_t number) {
    for (const WallPairs<dim>& pairs : layout.walls[number])
      read_wall_histories(specimen, finder, layout.blocks[number], pairs, parts[number]);
  });
  return sorted_pairs(parts, specimen.grains.size());
}

template <int dim>
void hand_over_breaks(Layout<dim>& layout, std::vector<BondBreak<dim>>& breaks) {
  const std::size_t known = breaks.size();
  for (Block<dim>& block : layout.blocks) {
    for (const PendingBreak<dim>& pending : block.breaks) {
      breaks.push_back({pending.first, pending.second, pending.time,
                        Vector<dim>(pending.position.data()), pending.energy, pending.mode});
    }
    block.breaks.clear();
  }
  if (breaks.size() == known) return;
  // All of them, as time stands still while minimising and the order must not depend on the stores.
  std::ranges::sort(breaks, {}, [](const BondBreak<dim>& one) {
    return std::tie(one.time, one.first, one.second);
  });
}

}  // namespace

template <int dim>
void store_grains(const Layout<dim>& layout, Specimen<dim>& specimen) {
  for_tasks(layout.blocks.size(), [&](std::size_t number) {
    store_block_grains(layout.blocks[number], specimen.grains);
  });
  if (!specimen.walls.empty()) specimen.wall_contacts = collect_wall_histories(layout, specimen);
}

template <int dim>
void store_pairs(Layout<dim>& layout, Specimen<dim>& specimen) {
  store_items(layout, specimen, specimen.contacts);
  if (specimen.bonds.empty()) return;
  store_items(layout, specimen, specimen.bonds);
  hand_over_breaks(layout, specimen.breaks);
}

template void store_grains(const Layout<2>&, Specimen<2>&);
template void store_grains(const Layout<3>&, Specimen<3>&);
template void store_pairs(Layout<2>&, Specimen<2>&);
template void store_pairs(Layout<3>&, Specimen<3>&);

}  // namespace arenite::dem
