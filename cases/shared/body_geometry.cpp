#include <fmt/format.h>

#include "cases/shared/body_keys.hpp"
#include "continuum/mesh/shapes.hpp"
#include "postproc/formats/gmsh.hpp"

namespace arenite::cases {
namespace {

/// Takes the cells of a Gmsh file, each once, and the faces that bound them.
template <int dim>
class GmshImport {
 public:
  GmshImport(const std::filesystem::path& path, double scale)
      : file_(postproc::read_gmsh(path)), scale_(scale), vertices_(file_.nodes.size(), -1) {
    int highest = 0;
    for (const postproc::GmshElement& element : file_.elements) {
      highest = std::max(highest, element.dimension);
      if (element.dimension == dim) ++(element.corners.size() == dim + 1 ? simplices_ : boxes_);
    }
    const auto refuse = [&](const std::string& cause) {
      throw std::invalid_argument(fmt::format("{}: {}", path.string(), cause));
    };
    if (highest != dim) {
      refuse(fmt::format(
          "the case is in {}D but the mesh in {}D{}", dim, highest,
          highest < dim ? " (Gmsh saves only physical groups, once there is one)" : ""));
    }
    if (dim == 3 && simplices_ > 0 && boxes_ > 0)
      refuse("tetrahedra and hexahedra cannot be mixed");
    if (dim == 2 && !find_plane()) refuse("the mesh does not lie in a plane of two axes");
    for (const postproc::GmshElement& element : file_.elements) {
      if (element.dimension == dim) add_cell(element);
    }
    for (const postproc::GmshElement& element : file_.elements) {
      if (element.dimension == dim - 1) add_face(element);
    }
  }

  continuum::Mesh<dim> mesh;

 private:
  bool find_plane() {
    Eigen::Map<const Eigen::Matrix3Xd> nodes(file_.nodes.front().data(), 3,
                                             std::ssize(file_.nodes));
    const Eigen::Vector3d extent = nodes.rowwise().maxCoeff() - nodes.rowwise().minCoeff();
    int flat = 0;
    if (extent.minCoeff(&flat) > 1e-9 * extent.maxCoeff()) return false;
    axes_ = {flat == 0 ? 1 : 0, flat == 2 ? 1 : 2, flat};
    return true;
  }

  continuum::Vector<dim> position(int node) const {
    continuum::Vector<dim> point;
    for (int axis = 0; axis < dim; ++axis) point[axis] = scale_ * file_.nodes[node][axes_[axis]];
    return point;
  }

  void add_cell(const postproc::GmshElement& element) {
    continuum::Corners corners;
    for (const int node : element.corners) {
      if (vertices_[node] < 0) {
        vertices_[node] = static_cast<int>(mesh.vertices.size());
        mesh.vertices.push_back(position(node));
      }
      corners.push_back(vertices_[node]);
    }
    for (const auto& [a, b, middle] : element.edges) {
      mesh.edge_midpoints[std::minmax(vertices_[a], vertices_[b])] = position(middle);
    }
    std::vector<continuum::Corners> pieces = {corners};
    if (simplices_ > 0 && corners.size() > dim + 1) {
      pieces = {{corners[0], corners[1], corners[2]}, {corners[0], corners[2], corners[3]}};
    }
    for (const continuum::Corners& piece : pieces) {
      // Format 2 repeats a cell for each of its groups.
      const auto [entry, is_new] =
          cells_.emplace(continuum::sorted_corners(piece), mesh.cells.size());
      if (is_new) mesh.cells.push_back(piece);
      for (const std::string& group : element.groups) mesh.regions[group].push_back(entry->second);
    }
  }

  void add_face(const postproc::GmshElement& element) {
    continuum::Corners corners;
    for (const int node : element.corners) corners.push_back(vertices_[node]);
    for (const std::string& group : element.groups) mesh.boundaries[group].push_back(corners);
  }

  postproc::GmshFile file_;
  double scale_;
  std::vector<int> vertices_;  ///< of each node of the file, or -1
  std::map<continuum::Corners, int> cells_;
  std::array<int, 3> axes_ = {0, 1, 2};
  int simplices_ = 0;
  int boxes_ = 0;
};

/// Refuses a key that the shape needs and lacks, or has no use for.
void check_shape_keys(const Keys& keys, const std::string& shape, int dimension) {
  using Words = std::vector<std::string>;
  const Words cylinder = dimension == 2 ? Words{"radius"} : Words{"radius", "height"};
  const std::map<std::string, std::array<Words, 2>> needed_and_allowed = {
      {"", {{{}, {"mesh_scale"}}}},
      {"box", {{{"size"}, {"cells"}}}},
      {"footing", {{Words{"size", "width"}, {"cells"}}}},
      {"cavity", {{Words{"size", "radius"}, {"cells"}}}},
      {"plate", {{Words{"size", "radius"}, {"cells"}}}},
      {"cylinder", {{cylinder, {"cells", "inner_radius", "quarter"}}}}};
  const auto& [needed, allowed] = needed_and_allowed.at(shape);
  const std::string owner =
      shape.empty() ? "a mesh file" : fmt::format("a {} in {}D", shape, dimension);
  for (const char* key :
       {"size", "width", "radius", "inner_radius", "height", "quarter", "cells", "mesh_scale"}) {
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
  keys.add("mesh", file, "A Gmsh file, in text format 2.2 or 4.1.");
  keys.add("mesh_scale", mesh_scale, "The length of one unit of the mesh file.")
      .unit("m")
      .positive();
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
continuum::Mesh<dim> BodyGeometry<dim>::make_mesh(const Keys& keys) const {
  keys.exactly_one_of({"shape", "mesh"});
  check_shape_keys(keys, shape, dim);
  try {
    if (file) return GmshImport<dim>(*file, mesh_scale).mesh;
    if (shape == "box") return continuum::box_mesh<dim>(size, cells);
    if (shape == "footing") return continuum::footing_mesh<dim>(size, width, cells);
    if (shape == "cavity") return continuum::cavity_mesh<dim>(size, radius, cells);
    if (shape == "plate") return continuum::plate_mesh<dim>(size, radius, cells);
    return continuum::cylinder_mesh<dim>(radius, inner_radius, height, cells, quarter);
  } catch (const std::invalid_argument& error) {
    keys.fail(file ? "mesh" : "shape", error.what());
  }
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

}  // namespace arenite::cases
