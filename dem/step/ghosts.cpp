#include "dem/step/ghosts.hpp"

#include "dem/step/layout.hpp"

namespace arenite::dem {

template <int dim>
ImageShifts<dim> image_shifts(const Cell<dim>& cell) {
  ImageShifts<dim> shifts{};
  for (std::size_t image = 0; image < shifts.size(); ++image) {
    Vector<dim> edges;
    for (int axis = 0, digits = static_cast<int>(image); axis < dim; ++axis, digits /= 3) {
      edges[axis] = digits % 3 - 1;
    }
    row_values<dim>(shifts[image].data()) = cell.edges * edges;
  }
  return shifts;
}

template <int dim>
void refresh_ghosts(Block<dim>& block, const ImageShifts<dim>& shifts) {
  using Values = Row<dim>;
  double* row = block.row(block.first_ghost_row());
  for (std::size_t k = 0; k < block.ghosts.size(); ++k) {
    const Ghost& ghost = block.ghosts[k];
    const double* ahead = block.ghosts[std::min(k + 24, block.ghosts.size() - 1)].source;
    __builtin_prefetch(ahead);
    __builtin_prefetch(ahead + Values::size - 1);
    row_values<4>(row) = row_values<4>(ghost.source) + row_values<4>(shifts[ghost.image].data());
    row_values<Values::size - 4>(row + 4) = row_values<Values::size - 4>(ghost.source + 4);
    row += Values::size;
  }
}

template ImageShifts<2> image_shifts(const Cell<2>&);
template ImageShifts<3> image_shifts(const Cell<3>&);
template void refresh_ghosts(Block<2>&, const ImageShifts<2>&);
template void refresh_ghosts(Block<3>&, const ImageShifts<3>&);

}  // namespace arenite::dem
