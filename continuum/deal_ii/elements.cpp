#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria.h>
#include <fmt/format.h>

#include <Eigen/LU>
#include <set>

#include "continuum/deal_ii/glue.hpp"
#include "continuum/deal_ii/module.hpp"
#include "continuum/mesh/place_text.hpp"
#include "continuum/numerics/require.hpp"

namespace arenite::continuum {
namespace {

template <int dim>
[[noreturn]] void refuse_cell(const Vector<dim>& place, const char* cause) {
  throw std::invalid_argument(fmt::format("the mesh's cell at {} {}", place_text(place), cause));
}

/// In deal.II's order of corners, and mirrored if it was inside out.
template <int dim>
dealii::CellData<dim> oriented_cell(const Mesh<dim>& mesh, const Corners& corners) {
  const bool simplex = mesh.has_simplices();
  dealii::CellData<dim> cell(corners.size());
  for (std::size_t i = 0; i < corners.size(); ++i) {
    require(corners[i] >= 0 && corners[i] < std::ssize(mesh.vertices), "a cell lacks a vertex");
    cell.vertices[i] = corners[simplex ? i : round_order[i]];
  }
  const Vector<dim>& origin = mesh.vertices[cell.vertices[0]];
  Tensor<dim> edges;
  for (int axis = 0; axis < dim; ++axis) {
    edges.col(axis) = mesh.vertices[cell.vertices[simplex ? axis + 1 : 1 << axis]] - origin;
  }
  if (!(std::abs(edges.determinant()) > 1e-12 * edges.colwise().norm().prod()) ||
      std::set(corners.begin(), corners.end()).size() < corners.size()) {
    refuse_cell(origin, "is flat");
  }
  if (edges.determinant() < 0) {
    for (std::size_t i = 0; i < (simplex ? 1 : corners.size()); i += 2) {
      std::swap(cell.vertices[i], cell.vertices[i + 1]);
    }
  }
  return cell;
}

template <int dim>
void fill_triangulation(const Mesh<dim>& mesh, dealii::Triangulation<dim>& triangulation) {
  require(!mesh.cells.empty(), "the mesh has no cells");
  const std::size_t corner_count = mesh.has_simplices() ? dim + 1 : 1 << dim;
  const auto shape = dealii::ReferenceCell::n_vertices_to_type(dim, corner_count);
  std::vector<dealii::CellData<dim>> cells;
  std::map<Corners, int> face_uses;
  for (const Corners& corners : mesh.cells) {
    require(corners.size() == corner_count, "the mesh's cells must all have one shape");
    const auto& cell = cells.emplace_back(oriented_cell(mesh, corners));
    for (const unsigned face : shape.face_indices()) {
      Corners ends;
      for (const unsigned i : shape.face_reference_cell(face).vertex_indices()) {
        ends.push_back(cell.vertices[shape.face_to_cell_vertices(face, i, 1)]);
      }
      if (++face_uses[sorted_corners(ends)] > 2) {
        refuse_cell(mesh.vertices[ends[0]], "overlaps another");
      }
    }
  }
  std::vector<dealii::Point<dim>> vertices;
  vertices.reserve(mesh.vertices.size());
  for (const Vector<dim>& vertex : mesh.vertices) vertices.push_back(to_deal_ii<dim>(vertex));
  try {
    if (!mesh.has_simplices()) dealii::GridTools::consistently_order_cells(cells);
    triangulation.create_triangulation(vertices, cells, {});
  } catch (const dealii::ExceptionBase& error) {
    throw std::invalid_argument(fmt::format("deal.II refuses the mesh: {}", error.get_exc_name()));
  }
}

template <int dim>
dealii::Quadrature<dim> cell_rule(bool simplex) {
  if (!simplex) return dealii::QGauss<dim>(2);
  const double near = (1 - 1 / std::sqrt(dim + 2.0)) / (dim + 1);
  std::vector<dealii::Point<dim>> points(dim + 1, to_deal_ii<dim>(Vector<dim>::Constant(near)));
  for (int axis = 0; axis < dim; ++axis) points[axis][axis] = 1 - dim * near;
  return {points, std::vector<double>(dim + 1, dim == 2 ? 1.0 / 6 : 1.0 / 24)};
}

template <int dim>
dealii::Quadrature<dim - 1> face_rule(bool simplex) {
  if (simplex && dim == 3) return dealii::QGaussSimplex<dim - 1>(3);
  return dealii::QGauss<dim - 1>(3);
}

template <int dim>
std::unique_ptr<dealii::FiniteElement<dim>> quadratic_element(bool simplex) {
  if (simplex) return std::make_unique<dealii::FE_SimplexP<dim>>(2);
  return std::make_unique<dealii::FE_Q<dim>>(2);
}

/// The shape functions of corners and edges as sums of the element's own: the serendipity element
/// ties the centre of each face and cell to the nodes round it.
template <int dim>
Eigen::MatrixXd serendipity_fold(const dealii::FiniteElement<dim>& element) {
  const unsigned corners = element.reference_cell().n_vertices();
  const unsigned kept = corners + element.reference_cell().n_lines();
  Eigen::MatrixXd fold = Eigen::MatrixXd::Identity(element.n_dofs_per_cell(), kept);
  for (unsigned tied = kept; tied < element.n_dofs_per_cell(); ++tied) {
    const Vector<dim> outward = 2 * from_deal_ii<dim>(element.unit_support_point(tied)).array() - 1;
    const bool is_cell_centre = dim == 3 && outward.norm() < 0.5;
    for (unsigned node = 0; node < kept; ++node) {
      const Vector<dim> offset =
          from_deal_ii<dim>(element.unit_support_point(node) - element.unit_support_point(tied));
      if (std::abs(offset.dot(outward)) > 0.25) continue;
      fold(tied, node) = node < corners ? -0.25 : (is_cell_centre ? 0.25 : 0.5);
    }
  }
  return fold;
}

/// deal.II gives values on the straight cell, which the cell's own shape functions then bend.
template <int dim>
class ElementMaker {
 public:
  explicit ElementMaker(const Mesh<dim>& mesh)
      : mesh_(mesh),
        bounds_(mesh.bounds()),
        element_(quadratic_element<dim>(mesh.has_simplices())),
        fold_(serendipity_fold(*element_)),
        values_(mapping(), *element_, cell_rule<dim>(mesh.has_simplices()), flags),
        face_values_(mapping(), *element_, face_rule<dim>(mesh.has_simplices()),
                     flags | dealii::update_normal_vectors) {
    for (const auto& [name, faces] : mesh.boundaries) {
      for (const Corners& face : faces) face_names_[sorted_corners(face)].insert(name);
    }
    while (mesh.boundaries.contains(unnamed_)) unnamed_ += '_';
  }

  Elements<dim> make(const dealii::Triangulation<dim>& triangulation) {
    dealii::DoFHandler<dim> dofs(triangulation);
    dofs.distribute_dofs(*element_);
    dof_nodes_.assign(dofs.n_dofs(), -1);
    made_.vertex_nodes.assign(mesh_.vertices.size(), 0);
    for (const auto& cell : dofs.active_cell_iterators()) {
      add_nodes(cell);
      add_points(cell);
      for (const unsigned face : cell->face_indices()) name_face(cell, face);
    }
    made_.stray_faces = mesh_.stray_faces;
    for (const auto& [corners, names] : face_names_) {
      const auto is_vertex = [&](int i) { return i >= 0 && i < std::ssize(mesh_.vertices); };
      require(std::ranges::all_of(corners, is_vertex), "a boundary's face lacks a vertex");
      for (const std::string& name : names) {
        made_.stray_faces[name].push_back(mesh_.centre_of(corners));
      }
    }
    return std::move(made_);
  }

 private:
  using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;
  static inline const dealii::UpdateFlags flags =
      dealii::update_values | dealii::update_gradients | dealii::update_JxW_values;

  const dealii::Mapping<dim>& mapping() const {
    return element_->reference_cell().template get_default_linear_mapping<dim, dim>();
  }

  void add_nodes(const Cell& cell) {
    std::vector<dealii::types::global_dof_index> indices(element_->n_dofs_per_cell());
    cell->get_dof_indices(indices);
    Element<dim>& made = made_.cells.emplace_back();
    ends_.clear();
    for (const unsigned i : cell->vertex_indices()) {
      ends_.emplace_back(cell->vertex_index(i), cell->vertex_index(i));
    }
    for (const unsigned i : cell->line_indices()) {
      const int a = cell->line(i)->vertex_index(0);
      const int b = cell->line(i)->vertex_index(1);
      ends_.emplace_back(std::minmax(a, b));
    }
    positions_.resize(dim, fold_.cols());
    for (int i = 0; i < fold_.cols(); ++i) {
      const auto [a, b] = ends_[i];
      int& node = dof_nodes_[indices[i]];
      if (node < 0) {
        node = static_cast<int>(made_.nodes.size());
        const auto curved = mesh_.edge_midpoints.find(ends_[i]);
        made_.nodes.push_back(curved != mesh_.edge_midpoints.end()
                                  ? curved->second
                                  : Vector<dim>((mesh_.vertices[a] + mesh_.vertices[b]) / 2));
      }
      if (a == b) made_.vertex_nodes[a] = node;
      made.nodes.push_back(node);
      positions_.col(i) = made_.nodes[node];
    }
  }

  /// Also gives the inverse transpose of the bend's gradient, which turns normals.
  std::pair<GaussPoint<dim>, Tensor<dim>> bent_point(const dealii::FEValuesBase<dim>& values,
                                                     unsigned q) const {
    Eigen::VectorXd shapes(fold_.rows());
    NodeVectors<dim> slopes(dim, fold_.rows());
    for (int i = 0; i < fold_.rows(); ++i) {
      shapes[i] = values.shape_value(i, q);
      slopes.col(i) = from_deal_ii<dim>(values.shape_grad(i, q));
    }
    shapes = fold_.transpose() * shapes;
    slopes = slopes * fold_;
    const Tensor<dim> bend = (positions_.colwise() - positions_.col(0)) * slopes.transpose();
    const Tensor<dim> turn = bend.inverse().transpose();
    return {{positions_ * shapes, values.JxW(q) * bend.determinant(), shapes, turn * slopes}, turn};
  }

  void add_points(const Cell& cell) {
    values_.reinit(cell);
    Element<dim>& made = made_.cells.back();
    NodeVectors<dim> sum = NodeVectors<dim>::Zero(dim, fold_.cols());
    double volume = 0;
    for (const unsigned q : values_.quadrature_point_indices()) {
      const GaussPoint<dim>& point = made.points.emplace_back(bent_point(values_, q).first);
      if (!(point.volume > 0)) refuse_cell(point.position, "is folded over itself");
      sum += point.volume * point.gradients;
      volume += point.volume;
    }
    if (dim == 3 && mesh_.has_simplices()) made.mean_gradients = sum / volume;
  }

  void add_box_sides(const Corners& corners, std::set<std::string>& names) const {
    // A file may have rounded its coordinates.
    const double diagonal = (bounds_[1] - bounds_[0]).norm();
    const double size = (mesh_.vertices[corners[0]] - mesh_.centre_of(corners)).norm();
    const double slack = std::clamp(1e-3 * size, 1e-8 * diagonal, 1e-5 * diagonal);
    constexpr std::array sides = {"left", "right", "front", "back", "bottom", "top"};
    for (int side = 0; side < 2 * dim; ++side) {
      const int axis = side / 2;
      const char* name = sides[axis == dim - 1 ? 4 + side % 2 : side];
      const auto lies_on_side = [&](int vertex) {
        return std::abs(mesh_.vertices[vertex][axis] - bounds_[side % 2][axis]) <= slack;
      };
      if (!mesh_.boundaries.contains(name) && std::ranges::all_of(corners, lies_on_side)) {
        names.insert(name);
      }
    }
  }

  void name_face(const Cell& cell, unsigned index) {
    Corners corners;
    for (const unsigned i : cell->face(index)->vertex_indices()) {
      corners.push_back(cell->face(index)->vertex_index(i));
    }
    std::set<std::string> names;
    if (auto named = face_names_.extract(sorted_corners(corners))) names.swap(named.mapped());
    const bool is_outer = cell->at_boundary(index);
    if (is_outer) add_box_sides(corners, names);
    if (is_outer && names.empty()) names.insert(unnamed_);
    if (names.empty()) return;
    BoundaryFace<dim> face = make_face(cell, index, corners);
    if (!is_outer) mark_inner(face);
    for (const std::string& name : names) {
      (is_outer ? made_.boundaries : made_.inner_faces)[name].push_back(face);
    }
  }

  static void mark_inner(BoundaryFace<dim>& face) {
    face.is_inner = true;
    const Vector<dim> normal = face.normals.rowwise().sum();
    if (normal.maxCoeff() >= -normal.minCoeff()) return;
    face.normals *= -1;
    for (FacePoint<dim>& point : face.points) point.area *= -1;
  }

  BoundaryFace<dim> make_face(const Cell& cell, unsigned index, const Corners& corners) {
    BoundaryFace<dim> face;
    std::vector<int> local;
    for (int i = 0; i < fold_.cols(); ++i) {
      if (std::ranges::count(corners, ends_[i].first) == 0) continue;
      if (std::ranges::count(corners, ends_[i].second) == 0) continue;
      local.push_back(i);
      face.nodes.push_back(made_.cells.back().nodes[i]);
    }
    face.areas.setZero(std::ssize(local));
    face.normals.setZero(dim, std::ssize(local));
    face_values_.reinit(cell, index);
    for (const unsigned q : face_values_.quadrature_point_indices()) {
      const auto [point, turn] = bent_point(face_values_, q);
      const Vector<dim> area =
          point.volume * turn * from_deal_ii<dim>(face_values_.normal_vector(q));
      face.areas += area.norm() * point.values(local);
      face.normals += area * point.values(local).transpose();
      face.points.push_back({area, point.values(local), point.gradients(Eigen::all, local)});
    }
    face.centre = positions_(Eigen::all, local) * face.areas / face.areas.sum();
    return face;
  }

  const Mesh<dim>& mesh_;
  std::array<Vector<dim>, 2> bounds_;
  std::unique_ptr<dealii::FiniteElement<dim>> element_;
  Eigen::MatrixXd fold_;
  dealii::FEValues<dim> values_;
  dealii::FEFaceValues<dim> face_values_;
  std::map<Corners, std::set<std::string>> face_names_;  ///< of the faces not yet met
  std::string unnamed_ = "unnamed";
  std::vector<int> dof_nodes_;
  std::vector<std::pair<int, int>> ends_;  ///< the vertices that each node of this cell is between
  NodeVectors<dim> positions_;             ///< of this cell's nodes
  Elements<dim> made_;
};

template <int dim>
Elements<dim> elements_of(const Mesh<dim>& mesh) {
  keep_deal_ii_serial();
  dealii::Triangulation<dim> triangulation;
  fill_triangulation(mesh, triangulation);
  return ElementMaker<dim>(mesh).make(triangulation);
}

}  // namespace

extern "C" const ElementsModule<2> arenite_make_elements_2d = elements_of<2>;
extern "C" const ElementsModule<3> arenite_make_elements_3d = elements_of<3>;

}  // namespace arenite::continuum
