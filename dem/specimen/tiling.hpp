#pragma once

#include <array>
#include <optional>

#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

/// Repeats a specimen along its cell's edges, with the history of every contact. Grain i of copy c
/// gets the index c × grains + i, and copies count along x first. Throws std::invalid_argument for
/// a count above 1 along an edge that is not periodic.
template <int dim>
Specimen<dim> tile(const Specimen<dim>& specimen, const std::array<int, std::size_t{dim}>& counts);

/// The periodic packing of which this one is exactly what `tile` makes, if there is one.
template <int dim>
std::optional<Specimen<dim>> find_tile(const Specimen<dim>& specimen);

}  // namespace arenite::dem
