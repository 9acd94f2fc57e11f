#pragma once

// Grains that the walls fail to hold.

#include <optional>

#include "dem/specimen/specimen.hpp"
#include "dem/walls/touches.hpp"

namespace arenite::dem {

/// Whether a grain that lies far out along this unit direction will go on for ever: it is not on
/// its way back, no endless wall will catch it, and it does not run along one.
template <int dim>
bool leaves_for_good(const Specimen<dim>& specimen, const Grain<dim>& grain,
                     const Vector<dim>& outwards);

/// A free grain whose centre was on the other side of a shell a step ago, if there is one. `reach`
/// is the most, in m, that grains and shells have moved against each other in that step.
template <int dim>
std::optional<WallTouch<dim>> find_leap(const Specimen<dim>& specimen, double time_step,
                                        double reach);

}  // namespace arenite::dem
