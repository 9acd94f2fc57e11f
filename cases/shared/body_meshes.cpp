#include "cases/shared/body_meshes.hpp"

#include <fmt/format.h>

#include <numeric>

#include "continuum/body/fields.hpp"

namespace arenite::cases {

template <int dim>
postproc::Mesh body_fields(const continuum::Body<dim>& body) {
  using Shape = postproc::Mesh::Shape;
  const continuum::Mesh<dim>& mesh = body.mesh();
  const Shape simplex = dim == 2 ? Shape::triangle : Shape::tetrahedron;
  const Shape box = dim == 2 ? Shape::quadrilateral : Shape::hexahedron;
  postproc::Mesh fields{"body", dim, mesh.has_simplices() ? simplex : box};
  for (const auto& vertex : mesh.vertices)
    fields.points.insert(fields.points.end(), vertex.begin(), vertex.end());
  for (const auto& cell : mesh.cells)
    fields.cells.insert(fields.cells.end(), cell.begin(), cell.end());
  std::vector<double> moves;
  for (const auto& move : body.displacements()) moves.insert(moves.end(), move.begin(), move.end());
  fields.point_fields = {{"displacement", "m", moves, dim}};

  const auto cells = continuum::cell_states(body);
  const auto add = [&](const std::string& name, const std::string& unit, const auto& value) {
    fields.cell_fields.push_back({name, unit, {}});
    for (const auto& cell : cells) fields.cell_fields.back().values.push_back(value(cell));
  };
  for (int component = 0; component < 6; ++component) {
    if (dim == 2 && (component == 3 || component == 4)) continue;
    const auto [i, j] = continuum::voigt_axes<3>(component);
    add(fmt::format("stress_{}{}", body_axes[i], body_axes[j]), "Pa",
        [&](const auto& cell) { return cell.stress[component]; });
  }
  add("mean_stress", "Pa", [](const auto& cell) { return cell.stress.head(3).mean(); });
  add("shear_stress", "Pa",
      [](const auto& cell) { return continuum::largest_shear_stress(cell.stress); });
  add("plastic_strain", "", [](const auto& cell) { return cell.plastic_strain; });
  return fields;
}

postproc::Mesh section_fields(const continuum::Section& section, const postproc::Mesh& body) {
  postproc::Mesh fields{"section", 2, postproc::Mesh::Shape::triangle};
  for (const auto& corner : section.corners)
    fields.points.insert(fields.points.end(), corner.begin(), corner.end());
  fields.cells.resize(section.corners.size());
  std::iota(fields.cells.begin(), fields.cells.end(), 0);
  for (const postproc::Field& field : body.cell_fields) {
    fields.cell_fields.push_back({field.name, field.unit, {}});
    for (const std::size_t cell : section.cells)
      fields.cell_fields.back().values.push_back(field.values[cell]);
  }
  return fields;
}

template postproc::Mesh body_fields<2>(const continuum::Body<2>&);
template postproc::Mesh body_fields<3>(const continuum::Body<3>&);

}  // namespace arenite::cases
