#pragma once

#include <filesystem>

#include "continuum/mesh/mesh.hpp"

namespace arenite::app {

/// The mesh of a Gmsh file whose unit is `scale` (m) long. Throws std::invalid_argument with the
/// file and the cause.
template <int dim>
continuum::Mesh<dim> import_gmsh(const std::filesystem::path& file, double scale);

}  // namespace arenite::app
