#pragma once

// deal.II's quadratic elements on a mesh, as plain arrays. Nodes stand on corners and edges. So
// that plastic flow cannot lock them, quadrilaterals and hexahedra have two Gauss points along each
// axis, triangles have three, and the four points of a tetrahedron share their change of volume.

#include "continuum/mesh/mesh.hpp"

namespace arenite::continuum {

template <int dim>
using NodeVectors = Eigen::Matrix<double, dim, Eigen::Dynamic>;

template <int dim>
struct GaussPoint {
  Vector<dim> position;
  double volume = 0;
  Eigen::VectorXd values;  ///< of the shape function of each node of its cell
  NodeVectors<dim> gradients;
};

template <int dim>
struct Element {
  std::vector<int> nodes;
  std::vector<GaussPoint<dim>> points;
  /// Where not empty, these give every point's change of volume.
  NodeVectors<dim> mean_gradients;
};

/// A point of a face's quadrature, with the shape functions of the face's nodes.
template <int dim>
struct FacePoint {
  Vector<dim> area;  ///< along the outward normal
  Eigen::VectorXd values;
  NodeVectors<dim> gradients;
};

template <int dim>
struct BoundaryFace {
  std::vector<int> nodes;
  Vector<dim> centre;
  Eigen::VectorXd areas;     ///< each node's shape function, integrated
  NodeVectors<dim> normals;  ///< the same, times the outward normal
  std::vector<FacePoint<dim>> points = {};
  /// Between two cells. Its normal then points up the axis along which it is largest.
  bool is_inner = false;
};

template <int dim>
struct Elements {
  std::vector<Vector<dim>> nodes;
  std::vector<int> vertex_nodes;    ///< for each vertex of the mesh
  std::vector<Element<dim>> cells;  ///< in the mesh's order
  std::map<std::string, std::vector<BoundaryFace<dim>>> boundaries;  ///< their outer faces
  std::map<std::string, std::vector<BoundaryFace<dim>>> inner_faces = {};
  /// m: the centres of a boundary's faces that belong to no cell.
  std::map<std::string, std::vector<Vector<dim>>> stray_faces = {};
};

/// Throws std::invalid_argument for a mesh that is not valid.
template <int dim>
Elements<dim> make_elements(const Mesh<dim>& mesh);

}  // namespace arenite::continuum
