#include "app/shared/body_import.hpp"

#include <fmt/format.h>

#include <Eigen/Geometry>

#include "io/formats/gmsh.hpp"

namespace arenite::app {
namespace {

/// Takes the cells of a Gmsh file, each once, and the faces that bound them.
template <int dim>
class GmshImport {
 public:
  GmshImport(const std::filesystem::path& path, double scale)
      : file_(io::read_gmsh(path)), scale_(scale), vertices_(file_.nodes.size(), -1) {
    int highest = 0;
    for (const io::GmshElement& element : file_.elements) {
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
    for (const io::GmshElement& element : file_.elements) {
      if (element.dimension == dim) add_cell(element);
    }
    for (const io::GmshElement& element : file_.elements) {
      if (element.dimension == dim - 1) add_face(element);
    }
  }

  continuum::Mesh<dim> mesh;

 private:
  bool find_plane() {
    Eigen::AlignedBox3d box;
    for (const io::GmshElement& element : file_.elements) {
      if (element.dimension < dim) continue;
      for (const int node : element.corners) box.extend(Eigen::Vector3d(file_.nodes[node].data()));
    }
    const Eigen::Vector3d extent = box.sizes();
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

  /// Twice the signed area of the triangle of three corners.
  double turn(const continuum::Corners& corners, int a, int b, int c) const {
    const continuum::Vector<dim> first = mesh.vertices[corners[b]] - mesh.vertices[corners[a]];
    const continuum::Vector<dim> second = mesh.vertices[corners[c]] - mesh.vertices[corners[a]];
    return first[0] * second[1] - first[1] * second[0];
  }

  void add_cell(const io::GmshElement& element) {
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
      // The cut starts at the corner that is bent inwards, if there is one.
      if (turn(corners, 1, 2, 0) * turn(corners, 3, 0, 2) <= 0) {
        std::rotate(corners.begin(), corners.begin() + 1, corners.end());
      }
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

  void add_face(const io::GmshElement& element) {
    continuum::Corners corners;
    continuum::Vector<dim> centre = continuum::Vector<dim>::Zero();
    for (const int node : element.corners) {
      corners.push_back(vertices_[node]);
      centre += position(node) / static_cast<double>(element.corners.size());
    }
    for (const std::string& group : element.groups) {
      // Even a group of stray faces keeps its name from a side of the bounding box.
      std::vector<continuum::Corners>& faces = mesh.boundaries[group];
      if (std::ranges::min(corners) < 0) {
        mesh.stray_faces[group].push_back(centre);
      } else {
        faces.push_back(corners);
      }
    }
  }

  io::GmshFile file_;
  double scale_;
  std::vector<int> vertices_;  ///< of each node of the file, or -1
  std::map<continuum::Corners, int> cells_;
  std::array<int, 3> axes_ = {0, 1, 2};
  int simplices_ = 0;
  int boxes_ = 0;
};

}  // namespace

template <int dim>
continuum::Mesh<dim> import_gmsh(const std::filesystem::path& file, double scale) {
  return GmshImport<dim>(file, scale).mesh;
}

template continuum::Mesh<2> import_gmsh<2>(const std::filesystem::path&, double);
template continuum::Mesh<3> import_gmsh<3>(const std::filesystem::path&, double);

}  // namespace arenite::app
