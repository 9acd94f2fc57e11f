#include "dem/step/wall_pairs.hpp"

#include <algorithm>
#include <utility>

#include "dem/step/history.hpp"
#include "dem/step/layout.hpp"
#include "dem/walls/motion.hpp"

namespace arenite::dem {
namespace {

template <int dim>
void add_wall_group(const Wall<dim>& wall, std::uint32_t row, double radius,
                    const std::vector<WallPoint<dim>>& points, WallPairs<dim>& pairs) {
  WallGroup group{row, static_cast<std::uint32_t>(pairs.pieces.size()),
                  static_cast<std::uint32_t>(pairs.slots.size()),
                  static_cast<std::uint32_t>(points.size())};

  for (const WallPoint<dim>& point : points) {
    pairs.pieces.push_back(point.piece);
    const int material = material_of_piece(wall, point.piece.number);
    const std::size_t alike = std::ranges::count(std::span(pairs.slots).subspan(group.first_slot),
                                                 material, &WallSlot<dim>::material);
    if (alike == most_wall_contacts) continue;
    pairs.slots.push_back({.piece = point.piece.number, .material = material});
    ++group.slot_count;
  }
  pairs.groups.push_back(group);
  pairs.mean_radius_square += (radius * radius - pairs.mean_radius_square) / pairs.groups.size();
}

/// Whether each group has just the mantle of a radial wall, in the grain's own image, and is far
/// from its axis.
template <int dim>
bool is_endless_mantle(const Wall<dim>& wall, const WallPairs<dim>& pairs, double gap) {
  const auto plain = [](const WallPiece<dim>& piece) {
    return piece.number == 0 && piece.image == decltype(piece.image){};
  };
  return wall.radial && (dim == 2 || std::isinf(wall.length)) &&
         pairs.pieces.size() == pairs.groups.size() && std::ranges::all_of(pairs.pieces, plain) &&
         wall.radius > 3 * (std::sqrt(pairs.mean_radius_square) + gap);
}

/// The first idle one of this material, or null.
template <int dim>
WallSlot<dim>* idle_wall_slot(std::span<WallSlot<dim>> slots, int material) {
  const auto found = std::ranges::find_if(slots, [&](const WallSlot<dim>& slot) {
    return slot.material == material && slot.normal.isZero(0);
  });
  return found == slots.end() ? nullptr : &*found;
}

template <int dim>
class GhostPlacer {
 public:
  GhostPlacer(const Wall<dim>& wall, const WallFlow<dim>& flow, const Cell<dim>& cell,
              Block<dim>& block, WallPairs<dim>& pairs)
      : wall_(wall), flow_(flow), cell_(cell), block_(block), pairs_(pairs) {}

  void place_on_plane() {
    const Vector<dim> normal = wall_.normal;
    const Vector<dim> point = wall_.point;
    double least_gap = HUGE_VAL;
    for (const WallGroup& group : pairs_.groups) {
      const double* grain = block_.rows.at(group.row);
      const Vector<dim> centre = row_values<dim>(grain);
      const double distance = normal.dot(centre - point);
      least_gap = std::min(least_gap, distance - grain[Row<dim>::radius]);
      put_ghost(group.first_slot, centre, centre - point, distance * normal);
    }
    pairs_.load.least_gap = least_gap;
  }

  /// The common case of a radial wall, without a call or a division more than it needs.
  void place_on_endless_mantle() {
    const Vector<dim> axis = dim == 2 ? Vector<dim>::Zero() : wall_.normal;
    const Vector<dim> point = wall_.point;
    const WallFlow<dim> flow = flow_;
    const double wall_radius = wall_.radius;
    const double advance = wall_.advance;
    const bool spins = !flow.gradient.isZero(0);
    double least_gap = HUGE_VAL;
    for (std::size_t k = 0; k < pairs_.groups.size(); ++k) {
      const WallGroup& group = pairs_.groups[k];
      __builtin_prefetch(
          block_.rows.at(pairs_.groups[std::min(k + 12, pairs_.groups.size() - 1)].row));
      const double* grain = block_.rows.at(group.row);
      const Vector<dim> centre = row_values<dim>(grain);
      const Vector<dim> offset = centre - point;
      const Vector<dim> inwards = axis.dot(offset) * axis - offset;
      const double from_axis = inwards.norm();
      const Vector<dim> push = 1 / from_axis * inwards;
      const Vector<dim> branch = (wall_radius - from_axis) * push;
      double* ghost = block_.ghost_rows.at(pairs_.first_row + group.first_slot);
      row_values<dim>(ghost + Row<dim>::position) = centre - branch;
      row_values<dim>(ghost + Row<dim>::velocity) = flow.velocity + advance * push;
      if (spins) row_values<dim>(ghost + Row<dim>::velocity) += flow.gradient * (offset - branch);
      pairs_.pushes[k] = push;
      const double distance = std::abs(wall_radius - from_axis);
      least_gap = std::min(least_gap, distance - grain[Row<dim>::radius]);
      watch_piercing(group, distance);
    }
    pairs_.load.least_gap = least_gap;
  }

  void place_on_shell() {
    pairs_.load.least_gap = HUGE_VAL;
    pairs_.belts.clear();
    thread_local std::vector<WallPoint<dim>> own_points;
    std::vector<WallPoint<dim>>& points = own_points;
    for (const WallGroup& group : pairs_.groups) {
      const double* grain = block_.rows.at(group.row);
      const Vector<dim> centre = row_values<dim>(grain);
      const double radius = grain[Row<dim>::radius];
      const double reach = blending_reach * radius + pairs_.bridge_reach;
      double nearest = HUGE_VAL;
      points.clear();
      for (std::uint32_t k = 0; k < group.piece_count; ++k) {
        const WallPiece<dim>& piece = pairs_.pieces[group.first_piece + k];
        const Vector<dim> offset = piece.offset(centre, wall_, cell_);
        const Vector<dim> branch =
            branch_from_piece(wall_, wall_.tree.get(), piece.number, offset, reach);
        const double distance = branch.norm();
        nearest = std::min(nearest, distance);
        if (group.piece_count == 1) {
          put_ghost(group.first_slot, centre, offset, branch);
        } else if (distance < reach) {
          points.push_back({piece, branch, distance});
        }
      }
      if (group.piece_count > 1) follow_contacts(group, centre, radius, points);
      if (flow_.adds_belt) {
        pairs_.belts.emplace_back(belt_sum_ / std::max(std::exchange(belt_count_, 0), 1));
        belt_sum_.setZero();
      }
      pairs_.load.least_gap = std::min(pairs_.load.least_gap, nearest - radius);
      watch_piercing(group, nearest);
      if (!wall_.radial) continue;
      pairs_.pushes[&group - pairs_.groups.data()] =
          push_direction(wall_, pairs_.pieces[group.first_piece].offset(centre, wall_, cell_));
    }
  }

 private:
  using Memory = std::array<double, HistoryLayout<dim>::largest_size>;

  void watch_piercing(const WallGroup& group, double distance) {
    const double* grain = block_.rows.at(group.row);
    if (distance < 0.2 * grain[Row<dim>::radius] && grain[Row<dim>::inverse_mass] > 0)
      pairs_.pierced_grain = block_.grains[group.row];
  }

  void put_ghost(std::uint32_t slot, const Vector<dim>& centre, const Vector<dim>& offset,
                 const Vector<dim>& branch) {
    double* ghost = block_.ghost_rows.at(pairs_.first_row + slot);
    row_values<dim>(ghost + Row<dim>::position) = centre - branch;
    row_values<dim>(ghost + Row<dim>::velocity) = flow_.velocity;
    if (flow_.adds_belt) {
      const Vector<dim> belt = belt_velocity(wall_, branch);
      row_values<dim>(ghost + Row<dim>::velocity) += belt;
      belt_sum_ += belt;
      ++belt_count_;
    }
    if (flow_.uniform) return;
    const Vector<dim> arm = offset - branch;
    row_values<dim>(ghost + Row<dim>::velocity) +=
        flow_.gradient * arm + (wall_.radial ? wall_.advance : 0) * push_direction(wall_, arm);
  }

  /// Calls visit(value, number) on a slot's history.
  template <class Visit>
  void visit_history(const WallSlot<dim>& slot, const Visit& visit) {
    Segment<dim>& segment = block_.segments[slot.segment];
    double* values = &segment.history[segment.history_place(slot.pair)];
    for (int k = 0; k < segment.history_size(); ++k) visit(values[k * batch_size], k);
  }

  /// Gives each contact the history of the one that it was a step ago.
  void follow_contacts(const WallGroup& group, const Vector<dim>& centre, double radius,
                       std::vector<WallPoint<dim>>& points) {
    keep_contacts(points, radius);
    const std::span<WallSlot<dim>> slots(&pairs_.slots[group.first_slot], group.slot_count);
    EarlierNormals<dim> earlier;
    std::array<Memory, most_wall_contacts> memories;
    std::size_t count = 0;
    for (WallSlot<dim>& slot : slots) {
      if (slot.normal.isZero(0) || count == most_wall_contacts) continue;
      earlier.add(slot.normal);
      memories[count].fill(0);
      visit_history(slot, [&](double value, int k) { memories[count][k] = value; });
      ++count;
      slot.normal.setZero();
    }
    for (const WallPoint<dim>& point : points) {
      WallSlot<dim>* slot = idle_wall_slot(slots, material_of_piece(wall_, point.piece.number));
      if (slot == nullptr || point.distance >= radius + pairs_.bridge_reach || point.distance == 0)
        continue;
      const int was = earlier.claim(point.branch);
      visit_history(*slot, [&](double& value, int k) { value = was < 0 ? 0 : memories[was][k]; });
      slot->normal = point.branch / point.distance;
      slot->piece = point.piece.number;
      put_ghost(slot - pairs_.slots.data(), centre, point.piece.offset(centre, wall_, cell_),
                point.branch);
    }
    for (std::uint32_t k = 0; k < group.slot_count; ++k) {
      if (!slots[k].normal.isZero(0)) continue;
      row_values<dim>(block_.ghost_rows.at(pairs_.first_row + group.first_slot + k)) =
          centre - (2 * radius + pairs_.bridge_reach) * wall_.normal;
    }
  }

  const Wall<dim>& wall_;
  const WallFlow<dim>& flow_;
  const Cell<dim>& cell_;
  Block<dim>& block_;
  WallPairs<dim>& pairs_;
  Vector<dim> belt_sum_ = Vector<dim>::Zero();  ///< m/s, over the present group's ghosts
  int belt_count_ = 0;
};

}  // namespace

template <int dim>
std::vector<WallPairs<dim>> list_wall_pairs(const Specimen<dim>& specimen,
                                            const WallFinder<dim>& finder, const Block<dim>& block,
                                            double gap) {
  std::vector<WallPairs<dim>> lists;
  std::vector<WallPoint<dim>> points;
  for (std::uint32_t wall = 0; wall < specimen.walls.size(); ++wall) {
    WallPairs<dim> pairs{wall, longest_bridge(specimen.liquid)};
    for (std::uint32_t row = 0; row < block.grains.size(); ++row) {
      const double radius = *block.rows.at(row, Row<dim>::radius);
      finder.find(wall, row_values<dim>(block.rows.at(row)),
                  blending_reach * radius + gap + pairs.bridge_reach, points);
      if (!points.empty()) add_wall_group(specimen.walls[wall], row, radius, points, pairs);
    }
    if (pairs.groups.empty()) continue;
    if (specimen.walls[wall].radial) pairs.pushes.resize(pairs.groups.size());
    pairs.on_endless_mantle = is_endless_mantle(specimen.walls[wall], pairs, gap);
    lists.push_back(std::move(pairs));
  }
  return lists;
}

template <int dim>
void write_wall_histories(const Specimen<dim>& specimen, const WallFinder<dim>& finder,
                          Block<dim>& block, WallPairs<dim>& pairs) {
  for (const WallGroup& group : pairs.groups) {
    const GrainIndex grain = block.grains[group.row];
    const std::span<WallSlot<dim>> slots(&pairs.slots[group.first_slot], group.slot_count);
    for (const ContactHistory<dim>& history : histories_on_wall(specimen, grain, pairs.wall)) {
      WallSlot<dim>* slot =
          idle_wall_slot(slots, material_of_piece(specimen.walls[pairs.wall], history.piece));
      if (slot == nullptr) continue;
      Segment<dim>& segment = block.segments[slot->segment];
      if (!segment.remembers()) continue;
      slot->normal = finder.normal_of(history);
      if (group.piece_count > 1) slot->piece = history.piece;
      const PairFrame<dim> frame{slot->normal, segment.turns() ? specimen.grains[grain].radius : 0};
      frame.write(history, segment, slot->pair);
    }
  }
}

template <int dim>
void read_wall_histories(const Specimen<dim>& specimen, const WallFinder<dim>& finder,
                         const Block<dim>& block, const WallPairs<dim>& pairs,
                         std::vector<ContactHistory<dim>>& histories) {
  for (const WallGroup& group : pairs.groups) {
    const GrainIndex grain = block.grains[group.row];
    for (std::uint32_t k = 0; k < group.slot_count; ++k) {
      const WallSlot<dim>& slot = pairs.slots[group.first_slot + k];
      const Segment<dim>& segment = block.segments[slot.segment];
      if (!segment.remembers() || segment.history[segment.history_place(slot.pair)] == 0) continue;
      ContactHistory<dim> history{.first = grain, .second = pairs.wall, .piece = slot.piece};
      const PairFrame<dim> frame{finder.normal_of(history),
                                 segment.turns() ? specimen.grains[grain].radius : 0};
      frame.read(segment, slot.pair, history);
      histories.push_back(history);
    }
  }
}

template <int dim>
void place_wall_ghosts(const Wall<dim>& wall, const WallFlow<dim>& flow, const Cell<dim>& cell,
                       Block<dim>& block, WallPairs<dim>& pairs) {
  GhostPlacer<dim> placer(wall, flow, cell, block, pairs);
  if (wall.shape == WallShape::plane) {
    placer.place_on_plane();
  } else if (pairs.on_endless_mantle && !flow.adds_belt) {
    placer.place_on_endless_mantle();
  } else {
    placer.place_on_shell();
  }
}

#define ARENITE_INSTANTIATE_WALL_PAIRS(dim)                                                     \
  template std::vector<WallPairs<(dim)>> list_wall_pairs(                                       \
      const Specimen<dim>&, const WallFinder<dim>&, const Block<dim>&, double);                 \
  template void write_wall_histories(const Specimen<dim>&, const WallFinder<dim>&, Block<dim>&, \
                                     WallPairs<dim>&);                                          \
  template void read_wall_histories(const Specimen<dim>&, const WallFinder<dim>&,               \
                                    const Block<dim>&, const WallPairs<dim>&,                   \
                                    std::vector<ContactHistory<(dim)>>&);                       \
  template void place_wall_ghosts(const Wall<dim>&, const WallFlow<dim>&, const Cell<dim>&,     \
                                  Block<dim>&, WallPairs<dim>&);
ARENITE_INSTANTIATE_WALL_PAIRS(2)
ARENITE_INSTANTIATE_WALL_PAIRS(3)

}  // namespace arenite::dem
