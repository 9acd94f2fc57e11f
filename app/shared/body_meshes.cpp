#include "app/shared/body_meshes.hpp"

#include <fmt/format.h>

#include <numeric>

#include "continuum/body/fields.hpp"

namespace arenite::app {

template <int dim>
postproc::Mesh bare_mesh(const std::string& name, const continuum::Mesh<dim>& mesh) {
  using Shape = postproc::Mesh::Shape;
  const Shape simplex = dim == 2 ? Shape::triangle : Shape::tetrahedron;
  const Shape box = dim == 2 ? Shape::quadrilateral : Shape::hexahedron;
  postproc::Mesh fields{name, dim, mesh.has_simplices() ? simplex : box};
  for (const auto& vertex : mesh.vertices)
    fields.points.insert(fields.points.end(), vertex.begin(), vertex.end());
  for (const auto& cell : mesh.cells)
    fields.cells.insert(fields.cells.end(), cell.begin(), cell.end());
  return fields;
}

template <int dim>
postproc::Mesh stress_fields(const std::string& name, const continuum::Mesh<dim>& mesh,
                             const std::vector<continuum::PointState<dim>>& cells) {
  postproc::Mesh fields = bare_mesh(name, mesh);
  const auto add = [&](const std::string& field, const std::string& unit, const auto& value) {
    fields.cell_fields.push_back({field, unit, {}});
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
  return fields;
}

template <int dim>
postproc::Mesh body_fields(const continuum::Body<dim>& body) {
  const auto cells = continuum::cell_states(body);
  postproc::Mesh fields = stress_fields("body", body.mesh(), cells);
  std::vector<double> moves;
  for (const auto& move : body.displacements()) moves.insert(moves.end(), move.begin(), move.end());
  fields.point_fields = {{"displacement", "m", moves, dim}};
  fields.cell_fields.push_back({"plastic_strain", "", {}});
  for (const auto& cell : cells) fields.cell_fields.back().values.push_back(cell.plastic_strain);
  const std::size_t per_cell = body.points().size() / cells.size();
  for (const continuum::PointField& field : body.material().fields()) {
    std::vector<double> means(cells.size(), 0);
    for (std::size_t i = 0; i < field.values.size(); ++i) {
      means[i / per_cell] += field.values[i] * body.points()[i].volume / cells[i / per_cell].volume;
    }
    fields.cell_fields.push_back({field.name, field.unit, means});
  }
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

template postproc::Mesh stress_fields(const std::string&, const continuum::Mesh<2>&,
                                      const std::vector<continuum::PointState<2>>&);
template postproc::Mesh stress_fields(const std::string&, const continuum::Mesh<3>&,
                                      const std::vector<continuum::PointState<3>>&);
template postproc::Mesh bare_mesh(const std::string&, const continuum::Mesh<2>&);
template postproc::Mesh bare_mesh(const std::string&, const continuum::Mesh<3>&);
template postproc::Mesh body_fields<2>(const continuum::Body<2>&);
template postproc::Mesh body_fields<3>(const continuum::Body<3>&);

}  // namespace arenite::app
