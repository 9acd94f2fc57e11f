#pragma once

#include <string_view>

#include "continuum/body/body.hpp"
#include "continuum/mesh/section.hpp"
#include "postproc/results/mesh.hpp"

namespace arenite::app {

inline constexpr std::string_view body_axes = "xyz";

/// Points and cells, without fields.
template <int dim>
postproc::Mesh bare_mesh(const std::string& name, const continuum::Mesh<dim>& mesh);

/// The mesh with these stresses, one state for each cell.
template <int dim>
postproc::Mesh stress_fields(const std::string& name, const continuum::Mesh<dim>& mesh,
                             const std::vector<continuum::PointState<dim>>& cells);

/// The mesh "body": displacements, and each cell's stresses, plastic strain and means of the
/// material's own fields.
template <int dim>
postproc::Mesh body_fields(const continuum::Body<dim>& body);

/// The mesh "section": the cell fields of that mesh, on a cut.
postproc::Mesh section_fields(const continuum::Section& section, const postproc::Mesh& body);

}  // namespace arenite::app
