#pragma once

#include <array>

#include "dem/specimen/specimen.hpp"
#include "dem/step/block.hpp"

namespace arenite::dem {

/// For each Ghost::image, what to add to the first four values of a row.
template <int dim>
using ImageShifts = std::array<std::array<double, 4>, dim == 2 ? 9 : 27>;

template <int dim>
ImageShifts<dim> image_shifts(const Cell<dim>& cell);

/// Copies the rows of a block's ghosts from their sources.
template <int dim>
void refresh_ghosts(Block<dim>& block, const ImageShifts<dim>& shifts);

}  // namespace arenite::dem
