#include <algorithm>
#include <bit>

#include "dem/neighbours/hilbert_order.hpp"
#include "dem/parallel/mail.hpp"
#include "dem/step/block_editor.hpp"
#include "dem/step/history.hpp"
#include "dem/step/pair_lists.hpp"

namespace arenite::dem {
namespace {

/// A power of two, which cuts the Hilbert curve into boxes and shares out evenly. Blocks of 320 to
/// 640 grains are worth a thread each. But small blocks compute many border pairs twice, so once
/// there are 32 they grow until they fill a core's second-level cache.
std::size_t count_blocks(std::size_t grain_count) {
  constexpr std::size_t small_block = 640;
  constexpr std::size_t largest_block = 3000;
  constexpr std::size_t many = 32;
  static_assert(largest_block < 1U << RowPlace::row_bits);
  const auto needed = [&](std::size_t size) {
    return std::bit_ceil((grain_count + size - 1) / size);
  };
  return std::max(std::min(needed(small_block), many), needed(largest_block));
}

template <int dim>
void cut_into_blocks(const Specimen<dim>& specimen, Layout<dim>& layout) {
  const std::size_t count = specimen.grains.size();
  const std::size_t blocks = count_blocks(count);
  std::vector<GrainIndex> order;
  if (count > 500) {
    order = hilbert_order(specimen.grains);
  } else {  // They fit the first cache in any order.
    order.resize(count);
    std::iota(order.begin(), order.end(), 0);
  }
  layout.blocks.resize(blocks);
  layout.walls.resize(blocks);
  layout.places.resize(count);
  for_tasks(blocks, [&](std::size_t number) {
    Block<dim>& block = layout.blocks[number];
    block.grains.assign(order.begin() + count * number / blocks,
                        order.begin() + count * (number + 1) / blocks);
    block.rows.blank = whole_batches(block.grains.size());
    block.ghosts.resize(1);
    for (std::uint32_t row = 0; row < block.grains.size(); ++row)
      layout.places[block.grains[row]] = RowPlace::of(number, row);
  });
}

/// A pair with a history or a bond, as one block sees it.
struct RememberedPair {
  static constexpr std::uint32_t none = UINT32_MAX;
  std::uint32_t row = 0;
  RowPlace other;
  std::uint32_t contact = none;
  std::uint32_t bond = none;
};

/// Sends each remembered pair to the one or two blocks that compute it.
template <int dim>
Mail<RememberedPair> send_remembered_pairs(const Specimen<dim>& specimen,
                                           const Layout<dim>& layout) {
  const auto contact_starts = starts_by_first(specimen.contacts, specimen.grains.size());
  const auto bond_starts = starts_by_first(specimen.bonds, specimen.grains.size());
  Mail<RememberedPair> mail(layout.blocks.size());
  for_tasks(layout.blocks.size(), [&](std::uint32_t number) {
    const std::vector<GrainIndex>& grains = layout.blocks[number].grains;
    std::vector<RememberedPair> kept;
    for (std::uint32_t row = 0; row < grains.size(); ++row) {
      const GrainIndex ahead = grains[std::min<std::size_t>(row + 4, grains.size() - 1)];
      for (std::uint32_t k = contact_starts[ahead]; k < contact_starts[ahead + 1]; ++k)
        __builtin_prefetch(&specimen.contacts[k]);
      const GrainIndex own = grains[row];
      std::uint32_t contact = contact_starts[own];
      std::uint32_t bond = bond_starts[own];
      for (GrainIndex last = own;;) {
        constexpr std::uint32_t none = RememberedPair::none;
        const GrainIndex touched =
            contact < contact_starts[own + 1] ? specimen.contacts[contact].second : none;
        const GrainIndex bonded = bond < bond_starts[own + 1] ? specimen.bonds[bond].second : none;
        const GrainIndex other = std::min(touched, bonded);
        if (other == none) break;
        const RememberedPair pair{row, layout.places[other], other == touched ? contact++ : none,
                                  other == bonded ? bond++ : none};
        if (other <= last) continue;  // only in a file that someone has edited
        last = other;
        const RememberedPair mirrored{pair.other.row(), RowPlace::of(number, row), pair.contact,
                                      pair.bond};
        const bool inner = pair.other.block() == number;
        kept.push_back(inner && mirrored.row > row ? mirrored : pair);
        if (!inner) mail.bundle(number, pair.other.block()).push_back(mirrored);
      }
    }
    mail.bundle(number, number).assign(kept.begin(), kept.end());
  });
  mail.deliver();
  return mail;
}

template <int dim>
void add_remembered_pairs(const typename SegmentFinder<dim>::Laws& laws,
                          const std::vector<RememberedPair>& pairs, Layout<dim>& layout,
                          std::uint32_t number) {
  using Kind = typename Segment<dim>::Kind;
  const Specimen<dim>& specimen = laws.specimen;
  Block<dim>& block = layout.blocks[number];
  const auto other_grain = [&](const RememberedPair& pair) {
    return layout.blocks[pair.other.block()].grains[pair.other.row()];
  };
  SegmentFinder<dim> finder(laws, block);
  std::vector<std::uint32_t> segments(pairs.size());
  std::vector<std::uint32_t> counts;
  std::size_t borders = 0;
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    const Grain<dim>& own = specimen.grains[block.grains[pairs[k].row]];
    const Grain<dim>& other = specimen.grains[other_grain(pairs[k])];
    const bool inner = pairs[k].other.block() == number;
    segments[k] = finder.find(
        inner ? Kind::inner : Kind::border, laws.periodicity.wraps(own.position - other.position),
        {finder.surface_of(own), finder.surface_of(other)},
        pairs[k].bond == RememberedPair::none ? -1 : specimen.bonds[pairs[k].bond].cement);
    counts.resize(block.segments.size());
    ++counts[segments[k]];
    borders += inner ? 0 : 1;
  }
  for (std::size_t k = 0; k < counts.size(); ++k)
    reserve_active_pairs(block, block.segments[k], counts[k]);
  GhostRows<dim> ghosts(layout, block, borders);
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    const RememberedPair& pair = pairs[k];
    Segment<dim>& segment = block.segments[segments[k]];
    const std::uint32_t other_row =
        segment.kind == Kind::inner ? pair.other.row() : ghosts.row_of(pair.other);
    const std::uint32_t place = add_active_pair(block, segment, PairRows::of(pair.row, other_row));
    const GrainIndex own = block.grains[pair.row];
    const GrainIndex other = other_grain(pair);
    const auto frame = PairFrame<dim>::between(own, other, segment, specimen, laws.periodicity);
    if (pair.contact != RememberedPair::none)
      frame.write(specimen.contacts[pair.contact], segment, place);
    if (pair.bond != RememberedPair::none) frame.write(specimen.bonds[pair.bond], segment, place);
    if (segment.bridge.exists())
      write_bridge(segment, place, specimen.grains[own].radius, specimen.grains[other].radius);
  }
}

template <int dim>
void write_rows(const std::vector<Grain<dim>>& grains, const LayoutOptions& options,
                Block<dim>& block) {
  using Values = Row<dim>;
  const bool track_rotation = options.track_rotation;
  const bool scaled = options.scales_masses;
  RowStore<dim>& rows = block.rows;
  rows.reset(rows.blank + 1, rows.blank);
  if (track_rotation) block.rotation.assign(std::size_t{rows.blank} * Values::spins, 0);
  if (scaled) block.true_masses.assign(rows.blank, 0);
  for (std::uint32_t row = 0; row < block.grains.size(); ++row) {
    const Grain<dim>& grain = grains[block.grains[row]];
    row_values<dim>(rows.at(row, Values::position)) = grain.position;
    row_values<dim>(rows.at(row, Values::velocity)) = grain.velocity;
    row_values<Values::spins>(rows.at(row, Values::rim_speed)) = grain.radius * grain.spin;
    *rows.at(row, Values::radius) = grain.radius;
    *rows.at(row, Values::inverse_radius) = 1 / grain.radius;
    *rows.at(row, Values::inverse_mass) = grain.fixed ? 0 : 1 / grain.mass;
    if (scaled) block.true_masses[row] = grain.mass;
    for (int k = 0; k < Values::spins && track_rotation; ++k)
      block.rotation[batched_place(row, k, Values::spins)] = grain.rotation[k];
  }
}

}  // namespace

// The tasks are shared out as in the step, so each block is first touched by the thread that runs
// it.
template <int dim>
Layout<dim> make_layout(Specimen<dim>& specimen, const LayoutOptions& options) {
  const typename SegmentFinder<dim>::Laws laws(specimen, options);
  Layout<dim> layout{options};
  const auto smoothness = [&](std::size_t i) { return specimen.grains[i].smooth ? 1.0 : 0.0; };
  layout.one_surface =
      specimen.materials.size() == 1 && parallel_max(specimen.grains.size(), smoothness) == 0;
  cut_into_blocks(specimen, layout);
  if (!specimen.contacts.empty() || !specimen.bonds.empty()) {
    Mail<RememberedPair> mail = send_remembered_pairs(specimen, layout);
    for_tasks(layout.blocks.size(), [&](std::size_t number) {
      add_remembered_pairs(laws,
                           sorted_by_row(mail.take(number), layout.blocks[number].grains.size()),
                           layout, number);
    });
  }
  specimen.contacts = std::vector<ContactHistory<dim>>();
  for_tasks(layout.blocks.size(), [&](std::size_t number) {
    write_rows(specimen.grains, options, layout.blocks[number]);
  });
  return layout;
}

template Layout<2> make_layout(Specimen<2>&, const LayoutOptions&);
template Layout<3> make_layout(Specimen<3>&, const LayoutOptions&);

}  // namespace arenite::dem
