#include <map>

#include "dem/neighbours/binning.hpp"
#include "dem/parallel/mail.hpp"
#include "dem/step/block_editor.hpp"
#include "dem/step/pair_lists.hpp"

namespace arenite::dem {
namespace {

/// A pair that the search found, as one block sees it.
struct FoundPair {
  std::uint32_t row = 0;
  RowPlace other;
};

/// Each of the places once, by block and row. They lie in a few blocks.
std::vector<RowPlace> sorted_once(const std::vector<RowPlace>& places) {
  constexpr std::uint32_t word_size = 64;
  using Marks = std::array<std::uint64_t, (1U << RowPlace::row_bits) / word_size>;
  std::map<std::uint32_t, Marks> blocks;
  auto last = blocks.end();
  for (const RowPlace place : places) {
    if (last == blocks.end() || last->first != place.block())
      last = blocks.try_emplace(place.block()).first;
    last->second[place.row() / word_size] |= std::uint64_t{1} << place.row() % word_size;
  }
  std::vector<RowPlace> sorted;
  for (const auto& [block, marks] : blocks) {
    for (std::uint32_t word = 0; word < marks.size(); ++word) {
      for (std::uint64_t left = marks[word]; left != 0; left &= left - 1)
        sorted.push_back(RowPlace::of(block, word * word_size + std::countr_zero(left)));
    }
  }
  return sorted;
}

/// Lists one block's pairs. It reads the other blocks' own rows and grains, and nothing else.
template <int dim>
class PairLister {
 public:
  using Laws = typename SegmentFinder<dim>::Laws;

  PairLister(const Laws& laws, Layout<dim>& layout, std::uint32_t number)
      : laws_(laws),
        layout_(layout),
        number_(number),
        block_(layout.blocks[number]),
        finder_(laws, block_) {}

  void list_inner_pairs(const std::vector<FoundPair>& found) {
    const NumberTable active = review_active_pairs(Kind::inner);
    add_found(Kind::inner, found, active, [](RowPlace other) { return other.row(); });
  }

  void list_border_pairs(const std::vector<FoundPair>& found) {
    const NumberTable active = review_active_pairs(Kind::border);
    const std::vector<Ghost> old = block_.ghosts;
    const auto visit_active = [&](const auto& visit) {
      for (Segment<dim>& segment : block_.segments) {
        if (segment.kind == Kind::border)
          std::ranges::for_each(std::span(segment.active.rows).first(segment.active.count), visit);
      }
    };
    // Numbered by their blocks, each of which so writes one run of rows.
    std::vector<RowPlace> sources;
    sources.reserve(old.size() + found.size());
    visit_active([&](PairRows rows) { sources.push_back(old[rows.second()].source); });
    for (const FoundPair& pair : found) sources.push_back(pair.other);
    sources = sorted_once(sources);
    GhostRows<dim> ghosts(layout_, block_, sources.size());
    for (const RowPlace source : sources) ghosts.row_of(source);
    visit_active([&](PairRows& rows) {
      rows = PairRows::of(rows.first(), ghosts.row_of(old[rows.second()].source));
    });
    add_found(Kind::border, found, active, [&](RowPlace other) { return ghosts.row_of(other); });
    block_.ghosts.shrink_to_fit();
    std::ranges::stable_sort(block_.segments, {}, [](const Segment<dim>& segment) {
      return std::pair(segment.kind, segment.wraps);
    });
  }

  /// After the pairs of grains.
  void list_walls(const WallFinder<dim>& wall_finder, double skin) {
    const Specimen<dim>& specimen = laws_.specimen;
    std::vector<WallPairs<dim>>& walls = layout_.walls[number_];
    walls = list_wall_pairs(specimen, wall_finder, block_, skin);
    std::uint32_t next_row = block_.ghosts.size();
    for (WallPairs<dim>& pairs : walls) {
      pairs.first_row = next_row;
      pairs.first_segment = block_.segments.size();
      for (const WallGroup& group : pairs.groups) {
        const Grain<dim>& grain = specimen.grains[block_.grains[group.row]];
        for (WallSlot<dim>& slot :
             std::span(pairs.slots).subspan(group.first_slot, group.slot_count)) {
          slot.segment = finder_.find(grain, pairs.wall, slot.material);
          Segment<dim>& segment = block_.segments[slot.segment];
          slot.pair = add_active_pair(block_, segment, PairRows::of(group.row, next_row++));
          if (segment.bridge.exists()) write_bridge(segment, slot.pair, grain.radius, 0);
        }
      }
      pairs.end_segment = block_.segments.size();
      write_wall_histories(specimen, wall_finder, block_, pairs);
    }
    block_.ghost_rows.reset(next_row, 0);
  }

 private:
  using Kind = typename Segment<dim>::Kind;

  /// An inner pair has its later row first.
  static std::uint64_t key_of(FoundPair pair) {
    return std::uint64_t{pair.other.code} << RowPlace::row_bits | pair.row;
  }

  [[nodiscard]] bool wraps(FoundPair pair) const {
    return laws_.periodicity.wraps(row_values<dim>(block_.rows.at(pair.row)) -
                                   row_values<dim>(layout_.row(pair.other)));
  }

  /// Moves those that have come to meet across a periodic side, or no longer do.
  NumberTable review_active_pairs(Kind kind) {
    std::size_t count = 0;
    for (const Segment<dim>& segment : block_.segments)
      count += segment.kind == kind ? segment.active.count : 0;
    NumberTable active(count);
    for (std::size_t k = 0; k < block_.segments.size(); ++k) {
      if (block_.segments[k].kind != kind) continue;
      for (std::uint32_t place = block_.segments[k].active.count; place-- > 0;) {
        const Segment<dim>& segment = block_.segments[k];
        const PairRows rows = segment.active.rows[place];
        const FoundPair pair{rows.first(), kind == Kind::inner
                                               ? RowPlace::of(number_, rows.second())
                                               : block_.ghosts[rows.second()].source};
        active.add(key_of(pair), 0);
        if (wraps(pair) == segment.wraps) continue;
        const std::uint32_t to =
            finder_.find(kind, !segment.wraps, segment.materials, segment.cement_number);
        move_active_pair(block_, block_.segments[k], place, block_.segments[to]);
      }
    }
    return active;
  }

  template <class RowOf>
  void add_found(Kind kind, const std::vector<FoundPair>& found, const NumberTable& active,
                 const RowOf& row_of) {
    std::vector<FoundPair> fresh(found.size());
    std::size_t count = 0;
    for (const FoundPair& pair : found) {
      fresh[count] = pair;
      count += static_cast<std::size_t>(active.find(key_of(pair)) == NumberTable::none);
    }
    fresh.resize(count);
    const Specimen<dim>& specimen = laws_.specimen;
    const auto surface_at = [&](std::uint32_t block, std::uint32_t row) {
      return layout_.one_surface
                 ? 0
                 : finder_.surface_of(specimen.grains[layout_.blocks[block].grains[row]]);
    };
    for (const FoundPair& pair : sorted_by_row(fresh, block_.grains.size())) {
      const std::uint32_t segment = finder_.find(
          kind, wraps(pair),
          {surface_at(number_, pair.row), surface_at(pair.other.block(), pair.other.row())}, -1);
      add_waiting_pair(block_, block_.segments[segment],
                       PairRows::of(pair.row, row_of(pair.other)));
    }
  }

  const Laws& laws_;
  Layout<dim>& layout_;
  std::uint32_t number_;
  Block<dim>& block_;
  SegmentFinder<dim> finder_;
};

/// Leaves a block only the pairs of grains that hold something.
template <int dim>
void clear_lists(Block<dim>& block) {
  retire_parted_pairs(block);
  std::erase_if(block.segments, [](const Segment<dim>& segment) {
    return segment.kind == Segment<dim>::Kind::wall || segment.active.count == 0;
  });
  for (Segment<dim>& segment : block.segments) {
    segment.waiting.rows.clear();
    segment.waiting.count = 0;
  }
}

/// Each block's balls follow those of the one before, from `starts`.
template <int dim>
Bins<dim> wrap_and_bin(Layout<dim>& layout, Specimen<dim>& specimen,
                       const std::vector<std::size_t>& starts, double skin) {
  const Periodicity<dim> periodicity(specimen.cell);
  RawVector<Ball<dim>> balls(specimen.grains.size());
  for_tasks(layout.blocks.size(), [&](std::size_t number) {
    Block<dim>& block = layout.blocks[number];
    for (std::uint32_t row = 0; row < block.grains.size(); ++row) {
      auto position = row_values<dim>(block.rows.at(row));
      const Vector<dim> inside = periodicity.wrap(position);
      if (inside != position) position = specimen.grains[block.grains[row]].position = inside;
      balls[starts[number] + row] = {inside, *block.rows.at(row, Row<dim>::radius),
                                     RowPlace::of(number, row).code};
    }
  });
  return sort_into_bins(balls, specimen.cell, skin);
}

/// Returns the pairs across borders.
template <int dim>
Mail<FoundPair> list_inner_pairs(Layout<dim>& layout, Specimen<dim>& specimen,
                                 const typename SegmentFinder<dim>::Laws& laws, double skin) {
  std::vector<std::size_t> starts = {0};
  for (const Block<dim>& block : layout.blocks)
    starts.push_back(starts.back() + block.grains.size());
  const Bins<dim> bins = wrap_and_bin(layout, specimen, starts, skin);
  RawVector<std::uint32_t> slots(specimen.grains.size());
  parallel_for(slots.size(), [&](std::size_t slot) { slots[bins.contents.items[slot]] = slot; });
  Mail<FoundPair> mail(layout.blocks.size());
  for_tasks(layout.blocks.size(), [&](std::uint32_t number) {
    const std::size_t count = layout.blocks[number].grains.size();
    RawVector<LabelPair> found(8 * count);
    search_bins(bins, std::span(slots).subspan(starts[number], count), found);
    std::vector<FoundPair> inner(found.size());
    std::vector<FoundPair> border(found.size());
    std::size_t inner_count = 0;
    std::size_t border_count = 0;
    for (const LabelPair labels : found) {
      const RowPlace own{static_cast<std::uint32_t>(labels >> 32)};
      const RowPlace other{static_cast<std::uint32_t>(labels)};
      inner[inner_count] = {std::max(own.row(), other.row()), {std::min(own.code, other.code)}};
      border[border_count] = {own.row(), other};
      inner_count += static_cast<std::size_t>(other.block() == number);
      border_count += static_cast<std::size_t>(other.block() != number);
    }
    inner.resize(inner_count);
    border.resize(border_count);
    for (const FoundPair& pair : border)
      mail.bundle(number, pair.other.block())
          .push_back({pair.other.row(), RowPlace::of(number, pair.row)});
    mail.bundle(number, number) = border;
    clear_lists(layout.blocks[number]);
    PairLister<dim>(laws, layout, number).list_inner_pairs(inner);
  });
  mail.deliver();
  return mail;
}

template <int dim>
double find_border_share(const Layout<dim>& layout) {
  std::array<double, 3> counts{};
  for (const Block<dim>& block : layout.blocks) {
    for (const Segment<dim>& segment : block.segments)
      counts[static_cast<int>(segment.kind)] += segment.active.count + segment.waiting.count;
  }
  return counts[1] / std::max(counts[0] + counts[1], 1.0);
}

}  // namespace

template <int dim>
void list_pairs(Layout<dim>& layout, Specimen<dim>& specimen, double skin, double wall_skin) {
  const typename SegmentFinder<dim>::Laws laws(specimen, layout.options);
  const WallFinder<dim> wall_finder(specimen);
  Mail<FoundPair> mail = list_inner_pairs(layout, specimen, laws, skin);
  for_tasks(layout.blocks.size(), [&](std::size_t number) {
    PairLister<dim> lister(laws, layout, number);
    lister.list_border_pairs(mail.take(number));
    lister.list_walls(wall_finder, wall_skin);
  });
  plan_ghost_exchange(layout);
  layout.border_share = find_border_share(layout);
}

template void list_pairs(Layout<2>&, Specimen<2>&, double, double);
template void list_pairs(Layout<3>&, Specimen<3>&, double, double);

}  // namespace arenite::dem
