#pragma once

#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

/// Makes the nodes and faces of a specimen's membrane, or makes them anew, and returns how many
/// grains had escaped from the old ones. The specimen needs its two platens and a probe radius.
///
/// The surface is the one that a ball can reach by rolling over the grains from outside (an alpha
/// shape). It is closed, may overhang, and has every grain's centre on it or inside it.
template <int dim>
int wrap_membrane(Specimen<dim>& specimen);

}  // namespace arenite::dem
