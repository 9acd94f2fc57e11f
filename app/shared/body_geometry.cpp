#include <fmt/format.h>

#include "app/shared/body_import.hpp"
#include "app/shared/body_keys.hpp"
#include "continuum/mesh/joints.hpp"
#include "continuum/mesh/shapes.hpp"

namespace arenite::app {
namespace {

/// Refuses a key that the shape needs and lacks, or has no use for.
void check_shape_keys(const Keys& keys, const std::string& shape, int dimension) {
  using Words = std::vector<std::string>;
  const Words cylinder = dimension == 2 ? Words{"radius"} : Words{"radius", "height"};
  const std::map<std::string, std::array<Words, 2>> needed_and_allowed = {
      {"", {{{}, {"mesh_scale", "cracks"}}}},
      {"box", {{{"size"}, {"cells"}}}},
      {"footing", {{Words{"size", "width"}, {"cells"}}}},
      {"cavity", {{Words{"size", "radius"}, {"cells"}}}},
      {"plate", {{Words{"size", "radius"}, {"cells"}}}},
      {"cylinder", {{cylinder, {"cells", "inner_radius", "quarter"}}}}};
  const auto& [needed, allowed] = needed_and_allowed.at(shape);
  const std::string owner =
      shape.empty() ? "a mesh file" : fmt::format("a {} in {}D", shape, dimension);
  for (const char* key : {"size", "width", "radius", "inner_radius", "height", "quarter", "cells",
                          "mesh_scale", "cracks"}) {
    if (std::ranges::count(needed, key) > 0) {
      if (!keys.given(key)) keys.fail(key, "is needed for " + owner);
    } else if (keys.given(key) && std::ranges::count(allowed, key) == 0) {
      keys.fail(key, "has no use for " + owner);
    }
  }
}

}  // namespace

template <int dim>
void BodyGeometry<dim>::declare(Keys& keys) {
  keys.add("shape", shape, "A built-in shape; or give `mesh`.")
      .choices({"box", "footing", "cylinder", "cavity", "plate"})
      .by_default("none");
  keys.add("mesh", file, "A Gmsh file, in format 2.2 or 4.1, text or binary.");
  keys.add("mesh_scale", mesh_scale, "The length of one unit of the mesh file.")
      .unit("m")
      .positive();
  keys.add("cracks", cracks,
           "Takes faces of the mesh file that lie on each other without being joined for open "
           "cracks, which bear no contact. Otherwise they are refused.");
  keys.add("size", size,
           "Of a box or plate, or of the half or quarter that is meshed round a footing or cavity.")
      .unit("m")
      .positive()
      .one_for_all()
      .by_default("none");
  keys.add("width", width, "The footing's full width.").unit("m").positive().by_default("none");
  keys.add("radius", radius, "Of the cylinder or cavity.").unit("m").positive().by_default("none");
  keys.add("inner_radius", inner_radius, "Makes the cylinder hollow.").unit("m").at_least(0);
  keys.add("height", height, "Of the cylinder, in 3D.").unit("m").positive().by_default("none");
  keys.add("quarter", quarter, "Meshes a quarter of the cylinder, between planes of symmetry.");
  keys.add("cells", cells,
           "Cells across the box, half the footing, the cylinder's radius or wall, or an eighth of "
           "the cavity's rim.")
      .between(1, 2000)
      .by_default("10 in 2D, 3 in 3D");
}

template <int dim>
continuum::Mesh<dim> BodyGeometry<dim>::make_mesh(const Keys& keys,
                                                  std::vector<std::string>* warnings) const {
  keys.exactly_one_of({"shape", "mesh"});
  check_shape_keys(keys, shape, dim);
  if (file) return read_mesh(keys, *file, warnings);
  try {
    if (shape == "box") return continuum::box_mesh<dim>(size, cells);
    if (shape == "footing") return continuum::footing_mesh<dim>(size, width, cells);
    if (shape == "cavity") return continuum::cavity_mesh<dim>(size, radius, cells);
    if (shape == "plate") return continuum::plate_mesh<dim>(size, radius, cells);
    return continuum::cylinder_mesh<dim>(radius, inner_radius, height, cells, quarter);
  } catch (const std::invalid_argument& error) {
    keys.fail("shape", error.what());
  }
}

template <int dim>
continuum::Mesh<dim> BodyGeometry<dim>::read_mesh(const Keys& keys,
                                                  const std::filesystem::path& path,
                                                  std::vector<std::string>* warnings) const {
  continuum::Mesh<dim> mesh;
  try {
    mesh = import_gmsh<dim>(path, mesh_scale);
  } catch (const std::invalid_argument& error) {
    keys.fail("mesh", error.what());
  }
  try {
    for (const std::string& doubt : continuum::check_joints(mesh, cracks)) {
      if (warnings != nullptr) warnings->push_back(with_file(doubt));
    }
  } catch (const std::invalid_argument& error) {
    keys.fail("mesh", with_file(error.what()));
  }
  return mesh;
}

template <int dim>
std::string BodyGeometry<dim>::with_file(const std::string& text) const {
  return file ? fmt::format("{}: {}", file->string(), text) : text;
}

template <int dim>
std::vector<continuum::BoundaryCondition<dim>> BodyGeometry<dim>::supports() const {
  using Condition = continuum::BoundaryCondition<dim>;
  if (shape == "cavity" || quarter) {
    return {Condition::rollers("left", 0), Condition::rollers(dim == 2 ? "bottom" : "front", 1)};
  }
  if (shape != "footing") return {};
  std::vector<Condition> held = {Condition::rollers("left", 0), Condition::rollers("right", 0),
                                 Condition::fixed("bottom")};
  if (dim == 3) {
    for (const char* side : {"front", "back"}) held.push_back(Condition::rollers(side, 1));
  }
  return held;
}

template struct BodyGeometry<2>;
template struct BodyGeometry<3>;

}  // namespace arenite::app
