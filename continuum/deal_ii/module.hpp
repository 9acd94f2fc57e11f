#pragma once

// The sources of this folder make a module that is loaded on first use. deal.II brings some two
// hundred shared libraries, which would add nearly half a second to every start of the program.

#include "continuum/mesh/elements.hpp"
#include "continuum/slab/slab_elements.hpp"

namespace arenite::continuum {

/// The type of the module's arenite_make_elements_2d and _3d.
template <int dim>
using ElementsModule = Elements<dim> (*)(const Mesh<dim>&);

}  // namespace arenite::continuum
