// Keeps the blocks' copies of each other's grains up to date.

#include <cstring>

#include "dem/parallel/mail.hpp"
#include "dem/step/layout.hpp"

namespace arenite::dem {
namespace {

template <int dim>
GhostRun::Rows rows_from(RowStore<dim>& rows, std::size_t first) {
  return {rows.heads.data() + first * Row<dim>::head_size,
          rows.tails.data() + first * Row<dim>::tail_size};
}

template <int dim>
void copy_rows(const RowStore<dim>& sources, std::span<const Ghost> ghosts, GhostRun::Rows to) {
  using Values = Row<dim>;
  const double* const heads = sources.heads.data();
  const double* const tails = sources.tails.data();
  for (const Ghost& ghost : ghosts) {
    const std::size_t row = ghost.source.row();
    std::memcpy(to.heads, heads + row * Values::head_size, Values::head_size * sizeof(double));
    to.heads += Values::head_size;
    if constexpr (dim == 3) {
      std::memcpy(to.tails, tails + row * Values::tail_size, Values::tail_size * sizeof(double));
      to.tails += Values::tail_size;
    }
  }
}

/// Calls visit(source block, first row, ghosts) on each run of a block's ghosts.
template <int dim, class Visit>
void visit_runs(const Block<dim>& block, const Visit& visit) {
  for (std::size_t begin = 1, end = 1; begin < block.ghosts.size(); begin = end) {
    const std::uint32_t source = block.ghosts[begin].source.block();
    while (end < block.ghosts.size() && block.ghosts[end].source.block() == source) ++end;
    visit(source, begin, std::span(block.ghosts).subspan(begin, end - begin));
  }
}

}  // namespace

template <int dim>
void plan_ghost_exchange(Layout<dim>& layout) {
  const std::size_t blocks = layout.blocks.size();
  Mail<GhostRun> mail(blocks);
  for_tasks(blocks, [&](std::size_t number) {
    Block<dim>& block = layout.blocks[number];
    RowStore<dim>& next = block.next_ghost_rows;
    next = block.ghost_rows;
    visit_runs(block, [&](std::uint32_t source, std::size_t first, std::span<const Ghost> ghosts) {
      mail.bundle(number, source)
          .push_back({ghosts, rows_from(next, first), rows_from(block.ghost_rows, first)});
    });
  });
  mail.deliver();
  for_tasks(blocks, [&](std::size_t number) { layout.blocks[number].readers = mail.take(number); });
}

template <int dim>
void refresh_ghosts(Layout<dim>& layout, std::size_t block) {
  Block<dim>& own = layout.blocks[block];
  visit_runs(own, [&](std::uint32_t source, std::size_t first, std::span<const Ghost> ghosts) {
    copy_rows(layout.blocks[source].rows, ghosts, rows_from(own.ghost_rows, first));
  });
}

template <int dim>
void exchange_ghosts(Layout<dim>& layout, std::size_t block) {
  Block<dim>& own = layout.blocks[block];
  for (GhostRun& run : own.readers) {
    copy_rows(own.rows, run.ghosts, run.next);
    std::swap(run.next, run.present);
  }
  if (own.ghosts.size() > 1) std::swap(own.ghost_rows, own.next_ghost_rows);
}

template void plan_ghost_exchange(Layout<2>&);
template void plan_ghost_exchange(Layout<3>&);
template void refresh_ghosts(Layout<2>&, std::size_t);
template void refresh_ghosts(Layout<3>&, std::size_t);
template void exchange_ghosts(Layout<2>&, std::size_t);
template void exchange_ghosts(Layout<3>&, std::size_t);

}  // namespace arenite::dem
