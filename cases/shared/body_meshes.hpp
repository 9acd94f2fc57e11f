#pragma once

#include <string_view>

#include "continuum/body/body.hpp"
#include "continuum/mesh/section.hpp"
#include "postproc/results/mesh.hpp"

namespace arenite::cases {

inline constexpr std::string_view body_axes = "xyz";

/// The mesh "body": displacements, and each cell's stresses and plastic strain.
template <int dim>
postproc::Mesh body_fields(const continuum::Body<dim>& body);

/// The mesh "section": the cell fields of that mesh, on a cut.
postproc::Mesh section_fields(const continuum::Section& section, const postproc::Mesh& body);

}  // namespace arenite::cases
