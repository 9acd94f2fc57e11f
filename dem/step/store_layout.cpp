#include <tuple>

#include "dem/parallel/groups.hpp"
#include "dem/step/history.hpp"
#include "dem/step/layout.hpp"

namespace arenite::dem {
namespace {

template <int dim>
void store_grains(const Block<dim>& block, std::vector<Grain<dim>>& grains) {
  using Values = Row<dim>;
  for (std::uint32_t row = 0; row < block.grains.size(); ++row) {
    Grain<dim>& grain = grains[block.grains[row]];
    const double* values = block.row(row);
    grain.position = row_values<dim>(values + Values::position);
    grain.velocity = row_values<dim>(values + Values::velocity);
    grain.spin = row_values<Values::spins>(values + Values::rim_speed) / grain.radius;
    if (block.rotation.empty()) continue;
    for (int k = 0; k < Values::spins; ++k) {
      grain.rotation[k] = block.rotation[batched_place(row, k, Values::spins)];
    }
  }
}

template <int dim>
bool is_in_use(const Block<dim>& block, const Segment<dim>& segment, std::uint32_t pair,
               const ContactHistory<dim>* /*kind*/) {
  return segment.remembers() && block.history[segment.history_place(pair)] != 0;
}

template <int dim>
bool is_in_use(const Block<dim>& block, const Segment<dim>& segment, std::uint32_t pair,
               const Bond<dim>* /*kind*/) {
  return segment.cement_number >= 0 && block.bonds[segment.bond_place(pair)] != 0;
}

/// Appends a segment's histories or bonds. Of the two copies of a border pair, the one in its first
/// grain's block is kept.
template <int dim, class Item>
void read_pairs(const Block<dim>& block, const Segment<dim>& segment, const Specimen<dim>& specimen,
                std::vector<Item>& items) {
  using Kind = typename Segment<dim>::Kind;
  const Periodicity<dim> periodicity(specimen.cell);
  for (std::uint32_t pair = segment.begin; pair < segment.end; ++pair) {
    if (!is_in_use(block, segment, pair, items.data())) continue;
    const std::uint32_t row = block.first[pair] / 4;
    const std::uint32_t other_row = block.second[pair] / 4;
    Item item{block.grains[row], block.grain_in(other_row)};
    Vector<dim> branch = row_values<dim>(block.row(row));
    if (segment.kind == Kind::inner) {
      branch -= row_values<dim>(block.row(other_row));
    } else {
      if (item.second < item.first) continue;
      branch = periodicity.nearest(
          branch - row_values<dim>(block.ghosts[other_row - block.first_ghost_row()].source));
    }
    PairFrame<dim> frame{branch.normalized()};
    if (segment.kind == Kind::inner && item.second < item.first) {
      std::swap(item.first, item.second);
      frame.sign = -1;
    }
    if (segment.rolls()) {
      frame.reduced_radius = 1 / (block.row(row)[Row<dim>::inverse_radius] +
                                  block.row(other_row)[Row<dim>::inverse_radius]);
    }
    if constexpr (std::is_same_v<Item, Bond<dim>>) {
      item.cement = segment.cement_number;
      frame.read(&block.bonds[segment.bond_place(pair)], item);
    } else {
      frame.read(&block.history[segment.history_place(pair)], item);
    }
    items.push_back(item);
  }
}

template <class Item, int dim>
std::vector<Item> collect_pairs(const Layout<dim>& layout, const Specimen<dim>& specimen) {
  std::vector<std::vector<Item>> parts(layout.blocks.size());
#pragma omp parallel for schedule(static) if (parts.size() > 1)
  for (std::size_t number = 0; number < parts.size(); ++number) {
    const Block<dim>& block = layout.blocks[number];
    parts[number].reserve(block.first.size());
    for (const Segment<dim>& segment : block.segments) {
      if (segment.kind == Segment<dim>::Kind::wall) continue;
      read_pairs(block, segment, specimen, parts[number]);
    }
  }
  return sorted_pairs(parts, specimen.grains.size());
}

template <int dim>
std::vector<ContactHistory<dim>> collect_wall_histories(const Layout<dim>& layout,
                                                        const Specimen<dim>& specimen) {
  const WallFinder<dim> finder(specimen);
  std::vector<std::vector<ContactHistory<dim>>> parts(layout.blocks.size());
#pragma omp parallel for schedule(static) if (parts.size() > 1)
  for (std::size_t number = 0; number < parts.size(); ++number) {
    for (const WallPairs<dim>& pairs : layout.walls[number])
      read_wall_histories(specimen, finder, layout.blocks[number], pairs, parts[number]);
  }
  return sorted_pairs(parts, specimen.grains.size());
}

template <int dim>
void hand_over_breaks(Layout<dim>& layout, std::vector<BondBreak<dim>>& breaks) {
  for (Block<dim>& block : layout.blocks) {
    for (const PendingBreak<dim>& pending : block.breaks) {
      breaks.push_back({pending.first, pending.second, pending.time,
                        Vector<dim>(pending.position.data()), pending.energy, pending.mode});
    }
    block.breaks.clear();
  }
  // All of them, as time stands still while minimising and the order must not depend on the stores.
  std::ranges::sort(breaks, {}, [](const BondBreak<dim>& one) {
    return std::tie(one.time, one.first, one.second);
  });
}

}  // namespace

template <int dim>
void store_layout(Layout<dim>& layout, Specimen<dim>& specimen) {
#pragma omp parallel for schedule(static) if (layout.blocks.size() > 1)
  for (std::size_t number = 0; number < layout.blocks.size(); ++number)
    store_grains(layout.blocks[number], specimen.grains);
  specimen.contacts = collect_pairs<ContactHistory<dim>>(layout, specimen);
  if (!specimen.walls.empty()) specimen.wall_contacts = collect_wall_histories(layout, specimen);
  if (specimen.bonds.empty()) return;
  specimen.bonds = collect_pairs<Bond<dim>>(layout, specimen);
  hand_over_breaks(layout, specimen.breaks);
}

template void store_layout(Layout<2>&, Specimen<2>&);
template void store_layout(Layout<3>&, Specimen<3>&);

}  // namespace arenite::dem
