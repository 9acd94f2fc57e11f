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

/// Of the two copies of a border pair, the one in its first grain's block is kept.
template <int dim>
void read_histories(const Block<dim>& block, const Segment<dim>& segment,
                    const Specimen<dim>& specimen, std::vector<ContactHistory<dim>>& histories) {
  using Kind = typename Segment<dim>::Kind;
  const bool rolling = segment.law.rolling_friction > 0;
  if (segment.law.friction == 0 && !rolling) return;
  const Periodicity<dim> periodicity(specimen.cell);
  for (std::uint32_t pair = segment.begin; pair < segment.end; ++pair) {
    const double* values =
        &block.history[segment.history_begin +
                       batched_place(pair - segment.begin, 0, HistoryLayout<dim>::size(rolling))];
    if (values[HistoryLayout<dim>::inverse_contact_radius] == 0) continue;
    const std::uint32_t row = block.first[pair] / 4;
    const std::uint32_t other_row = block.second[pair] / 4;
    const GrainIndex own = block.grains[row];
    GrainIndex other = segment.wall;
    Vector<dim> branch = row_values<dim>(block.row(row));
    if (segment.kind == Kind::wall) {
      branch = specimen.walls[other].normal;
    } else if (segment.kind == Kind::inner) {
      other = block.grains[other_row];
      branch -= row_values<dim>(block.row(other_row));
    } else {
      const Ghost& ghost = block.ghosts[other_row - block.first_ghost_row()];
      other = ghost.grain;
      if (other < own) continue;
      branch = periodicity.nearest(branch - row_values<dim>(ghost.source));
    }
    const bool flipped = segment.kind == Kind::inner && other < own;
    const double reduced_radius = 1 / (block.row(row)[Row<dim>::inverse_radius] +
                                       block.row(other_row)[Row<dim>::inverse_radius]);
    histories.push_back(HistorySlot<dim, const double>(values, rolling, branch.normalized(),
                                                       reduced_radius, flipped)
                            .read(flipped ? other : own, flipped ? own : other));
  }
}

template <int dim>
std::vector<ContactHistory<dim>> collect_histories(const Layout<dim>& layout,
                                                   const Specimen<dim>& specimen, bool on_walls) {
  std::vector<std::vector<ContactHistory<dim>>> parts(layout.blocks.size());
#pragma omp parallel for schedule(static) if (parts.size() > 1)
  for (std::size_t number = 0; number < parts.size(); ++number) {
    const Block<dim>& block = layout.blocks[number];
    if (!on_walls) parts[number].reserve(block.first.size());
    for (const Segment<dim>& segment : block.segments) {
      if ((segment.kind == Segment<dim>::Kind::wall) != on_walls) continue;
      read_histories(block, segment, specimen, parts[number]);
    }
  }
  return sorted_pairs(parts, specimen.grains.size());
}

}  // namespace

template <int dim>
void store_layout(const Layout<dim>& layout, Specimen<dim>& specimen) {
#pragma omp parallel for schedule(static) if (layout.blocks.size() > 1)
  for (const Block<dim>& block : layout.blocks) store_grains(block, specimen.grains);
  specimen.contacts = collect_histories(layout, specimen, false);
  if (!specimen.walls.empty()) specimen.wall_contacts = collect_histories(layout, specimen, true);
}

template void store_layout(const Layout<2>&, Specimen<2>&);
template void store_layout(const Layout<3>&, Specimen<3>&);

}  // namespace arenite::dem
