#include "continuum/mesh/cell_shape.hpp"

#include <Eigen/LU>

namespace arenite::continuum {
namespace {

// The corners at the ends of each edge, in deal.II's order. The 2D shapes have the first ones.
using EdgeEnds = std::array<int, 2>;
constexpr std::array<EdgeEnds, 12> box_edge_ends = {{{0, 2},
                                                     {1, 3},
                                                     {0, 1},
                                                     {2, 3},
                                                     {4, 6},
                                                     {5, 7},
                                                     {4, 5},
                                                     {6, 7},
                                                     {0, 4},
                                                     {1, 5},
                                                     {2, 6},
                                                     {3, 7}}};
constexpr std::array<EdgeEnds, 6> simplex_edge_ends = {
    {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}}};

template <int dim>
void fill_simplex_shapes(const Vector<dim>& unit, GaussPoint<dim>& point) {
  const auto value = [&](int corner) { return corner == 0 ? 1 - unit.sum() : unit[corner - 1]; };
  const auto slope = [](int corner) -> Vector<dim> {
    if (corner == 0) return -Vector<dim>::Ones();
    return Vector<dim>::Unit(corner - 1);
  };
  for (int node = 0; node < point.values.size(); ++node) {
    if (node <= dim) {
      point.values[node] = value(node) * (2 * value(node) - 1);
      point.gradients.col(node) = (4 * value(node) - 1) * slope(node);
    } else {
      const auto [a, b] = simplex_edge_ends[node - dim - 1];
      point.values[node] = 4 * value(a) * value(b);
      point.gradients.col(node) = 4 * (value(a) * slope(b) + value(b) * slope(a));
    }
  }
}

template <int dim>
void fill_serendipity_shapes(const Vector<dim>& unit, GaussPoint<dim>& point) {
  for (int node = 0; node < point.values.size(); ++node) {
    const auto [a, b] = node < (1 << dim) ? EdgeEnds{node, node} : box_edge_ends[node - (1 << dim)];
    double value = 1;
    Vector<dim> gradient = Vector<dim>::Zero();
    const auto multiply = [&](double factor, const Vector<dim>& slope) {
      gradient = factor * gradient + value * slope;
      value *= factor;
    };
    Vector<dim> sides;
    for (int axis = 0; axis < dim; ++axis) {
      const double t = unit[axis];
      const Vector<dim> along = Vector<dim>::Unit(axis);
      sides[axis] = (a >> axis & 1) + (b >> axis & 1) - 1;
      if (sides[axis] == 0) {
        multiply(4 * t * (1 - t), (4 - 8 * t) * along);
      } else {
        multiply(sides[axis] > 0 ? t : 1 - t, sides[axis] * along);
      }
    }
    if (a == b) multiply(2 * sides.dot(unit) - sides.sum() - (dim - 1), 2 * sides);
    point.values[node] = value;
    point.gradients.col(node) = gradient;
  }
}

}  // namespace

template <int dim>
void fill_shapes(bool simplex, const Vector<dim>& unit, GaussPoint<dim>& point) {
  (simplex ? fill_simplex_shapes<dim> : fill_serendipity_shapes<dim>)(unit, point);
}

template <int dim>
CellShape<dim>::CellShape(const Mesh<dim>& mesh, std::size_t cell)
    : simplex_(mesh.has_simplices()), origin_(mesh.vertices[mesh.cells[cell][0]]) {
  const Corners& corners = mesh.cells[cell];
  const int count = static_cast<int>(corners.size());
  const int edges = simplex_ ? 3 * (dim - 1) : dim << (dim - 1);
  const auto vertex = [&](int corner) { return corners[simplex_ ? corner : round_order[corner]]; };
  arms_.resize(dim, count + edges);
  for (int i = 0; i < count; ++i) arms_.col(i) = mesh.vertices[vertex(i)] - origin_;
  for (int i = 0; i < edges; ++i) {
    const auto [a, b] = simplex_ ? simplex_edge_ends[i] : box_edge_ends[i];
    const Vector<dim> straight = (arms_.col(a) + arms_.col(b)) / 2;
    const auto curved =
        mesh.edge_midpoints.find({std::min(vertex(a), vertex(b)), std::max(vertex(a), vertex(b))});
    arms_.col(count + i) =
        curved == mesh.edge_midpoints.end() ? straight : Vector<dim>(curved->second - origin_);
    // The middle of a face moves by up to twice as much as those of its edges.
    bulge_ = std::max(bulge_, (dim - 1) * (arms_.col(count + i) - straight).norm());
  }
  shapes_.values.resize(arms_.cols());
  shapes_.gradients.resize(dim, arms_.cols());
}

template <int dim>
typename CellShape<dim>::Spot CellShape<dim>::at(const Vector<dim>& unit) {
  fill_shapes<dim>(simplex_, unit, shapes_);
  const Tensor<dim> jacobian = arms_.lazyProduct(shapes_.gradients.transpose());
  return {unit, origin_ + arms_.lazyProduct(shapes_.values), jacobian.inverse()};
}

template <int dim>
std::optional<typename CellShape<dim>::Spot> CellShape<dim>::find(const Vector<dim>& position,
                                                                  double tolerance) {
  Vector<dim> unit = Vector<dim>::Constant(simplex_ ? 1.0 / (dim + 1) : 0.5);
  for (int iteration = 0; iteration < 20 && unit.norm() < 10; ++iteration) {
    const Spot spot = at(unit);
    if ((position - spot.position).norm() <= tolerance) return spot;
    unit += spot.unit_gradient * (position - spot.position);
  }
  return {};
}

template void fill_shapes<2>(bool, const Vector<2>&, GaussPoint<2>&);
template void fill_shapes<3>(bool, const Vector<3>&, GaussPoint<3>&);
template class CellShape<2>;
template class CellShape<3>;

}  // namespace arenite::continuum
