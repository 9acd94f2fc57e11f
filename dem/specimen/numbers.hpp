#pragma once

#include <span>
#include <vector>

#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

/// Appends the whole specimen, bit for bit, to send it to another process or to keep it in a
/// stage's checkpoint. Lists state their members' count, so later releases can add members.
template <int dim>
void append_specimen(std::vector<double>& numbers, const Specimen<dim>& specimen);

/// Takes one specimen off the front of `numbers`. Throws std::runtime_error if they are too few.
template <int dim>
Specimen<dim> take_specimen(std::span<const double>& numbers);

}  // namespace arenite::dem
