#include "continuum/mesh/interpolation.hpp"

#include <Eigen/Geometry>
#include <cmath>

#include "continuum/mesh/cell_shape.hpp"

namespace arenite::continuum {
namespace {

/// Calls visit(place, weight) over the unit cube, or over the simplex that it collapses into.
template <int rank, class Visit>
void visit_fine_rule(const Vector<rank>& lengths, double spacing, bool simplex,
                     const Visit& visit) {
  const double offset = std::sqrt(0.15);
  std::array<int, rank> parts{};
  int total = 1;
  for (int axis = 0; axis < rank; ++axis) {
    const double length = simplex ? lengths.maxCoeff() : lengths[axis];
    parts[axis] = std::max(1, static_cast<int>(std::ceil(length / spacing)));
    total *= 3 * parts[axis];
  }
  for (int number = 0; number < total; ++number) {
    Vector<rank> place;
    double weight = 1;
    double room = 1;
    for (int axis = 0, rest = number; axis < rank; rest /= 3 * parts[axis++]) {
      const int part = rest / 3 % parts[axis];
      place[axis] = room * (part + 0.5 + (rest % 3 - 1) * offset) / parts[axis];
      weight *= room * (rest % 3 == 1 ? 8.0 : 5.0) / (18 * parts[axis]);
      if (simplex) room -= place[axis];
    }
    visit(place, weight);
  }
}

}  // namespace

template <int dim>
Interpolation<dim>::Interpolation(Elements<dim> elements)
    : elements_(std::move(elements)),
      simplex_(elements_.cells.front().nodes.size() == (dim == 2 ? 6 : 10)) {
  std::vector<typename BoxTree<dim>::Box> boxes;
  boxes.reserve(elements_.cells.size());
  for (const Element<dim>& cell : elements_.cells) {
    const NodeVectors<dim> nodes = positions(cell.nodes);
    const Vector<dim> low = nodes.rowwise().minCoeff();
    const Vector<dim> high = nodes.rowwise().maxCoeff();
    // A curved edge bulges past its nodes.
    const Vector<dim> margin = (high - low) / 8;
    boxes.push_back({low - margin, high + margin});
  }
  cells_ = BoxTree<dim>(std::move(boxes));
}

template <int dim>
NodeVectors<dim> Interpolation<dim>::positions(const std::vector<int>& nodes) const {
  NodeVectors<dim> all(dim, std::ssize(nodes));
  for (int i = 0; i < all.cols(); ++i) all.col(i) = elements_.nodes[nodes[i]];
  return all;
}

template <int dim>
CellPoint<dim> Interpolation<dim>::evaluate(std::size_t cell, const Vector<dim>& unit,
                                            Tensor<dim>& jacobian) const {
  const std::vector<int>& nodes = elements_.cells[cell].nodes;
  CellPoint<dim> point;
  point.cell = cell;
  point.values.resize(std::ssize(nodes));
  point.gradients.resize(dim, std::ssize(nodes));
  fill_shapes<dim>(simplex_, unit, point);
  point.position.setZero();
  jacobian.setZero();
  for (int i = 0; i < std::ssize(nodes); ++i) {
    point.position += point.values[i] * elements_.nodes[nodes[i]];
    jacobian += elements_.nodes[nodes[i]] * point.gradients.col(i).transpose();
  }
  point.volume = jacobian.determinant();
  const Tensor<dim> turn = jacobian.inverse().transpose();
  for (int i = 0; i < std::ssize(nodes); ++i)
    point.gradients.col(i) = turn * point.gradients.col(i);
  return point;
}

template <int dim>
std::optional<CellPoint<dim>> Interpolation<dim>::locate(const Vector<dim>& place) const {
  constexpr double slack = 1e-8;
  std::optional<CellPoint<dim>> found;
  cells_.visit_near(place, 0, [&](std::size_t cell, double) {
    Vector<dim> unit = Vector<dim>::Constant(simplex_ ? 1.0 / (dim + 1) : 0.5);
    for (int iteration = 0; !found && iteration < 20 && unit.norm() < 10; ++iteration) {
      Tensor<dim> jacobian;
      CellPoint<dim> point = evaluate(cell, unit, jacobian);
      const Vector<dim> step = jacobian.inverse() * (place - point.position);
      unit += step;
      if (!(step.norm() < slack)) continue;
      if (unit.minCoeff() > -slack && (simplex_ ? unit.sum() : unit.maxCoeff()) < 1 + slack) {
        found = std::move(point);
      }
      return;
    }
  });
  return found;
}

template <int dim>
void Interpolation<dim>::sample_cell(
    std::size_t cell, double spacing,
    const std::function<void(const CellPoint<dim>&)>& visit) const {
  Tensor<dim> jacobian;
  evaluate(cell, Vector<dim>::Constant(simplex_ ? 1.0 / (dim + 1) : 0.5), jacobian);
  visit_fine_rule<dim>(jacobian.colwise().norm().transpose(), spacing, simplex_,
                       [&](const Vector<dim>& unit, double weight) {
                         CellPoint<dim> point = evaluate(cell, unit, jacobian);
                         point.volume *= weight;
                         visit(point);
                       });
}

template <int dim>
void Interpolation<dim>::sample_face(
    const BoundaryFace<dim>& face, double spacing,
    const std::function<void(const CellPoint<dim>&, const Vector<dim>&)>& visit) const {
  std::size_t cell = 0;
  cells_.visit_near(elements_.nodes[face.nodes[0]], 0, [&](std::size_t near, double) {
    const auto is_own = [&](int node) {
      return std::ranges::count(elements_.cells[near].nodes, node) > 0;
    };
    if (std::ranges::all_of(face.nodes, is_own)) cell = near;
  });
  // In the cell's own order, a face's first corner is joined to the next ones by edges.
  std::vector<Vector<dim>> corners;
  for (int corner = 0; std::ssize(corners) < dim; ++corner) {
    if (std::ranges::count(face.nodes, elements_.cells[cell].nodes[corner]) == 0) continue;
    corners.push_back(unit_corner<dim>(simplex_, corner));
  }
  using Sides = Eigen::Matrix<double, dim, dim - 1>;
  Sides sides;
  for (int k = 1; k < dim; ++k) sides.col(k - 1) = corners[k] - corners[0];
  Tensor<dim> jacobian;
  evaluate(cell, corners[0], jacobian);
  const Vector<dim> outward = face.normals.rowwise().sum();
  const Vector<dim - 1> lengths = Sides(jacobian * sides).colwise().norm().transpose();
  visit_fine_rule<dim - 1>(
      lengths, spacing, simplex_, [&](const Vector<dim - 1>& place, double weight) {
        const CellPoint<dim> point = evaluate(cell, corners[0] + sides * place, jacobian);
        const Sides tangents = jacobian * sides;
        Vector<dim> area;
        if constexpr (dim == 2) {
          area << tangents[1], -tangents[0];
        } else {
          area = tangents.col(0).cross(tangents.col(1));
        }
        visit(point, std::copysign(weight, area.dot(outward)) * area);
      });
}

template <int dim>
Voigt<dim> Interpolation<dim>::strain(const CellPoint<dim>& point,
                                      const Eigen::VectorXd& displacements) const {
  const std::vector<int>& nodes = elements_.cells[point.cell].nodes;
  Tensor<dim> gradient = Tensor<dim>::Zero();
  for (int i = 0; i < std::ssize(nodes); ++i) {
    gradient -= displacements.segment<dim>(dim * nodes[i]) * point.gradients.col(i).transpose();
  }
  return voigt_strain<dim>(gradient);
}

template class Interpolation<2>;
template class Interpolation<3>;

}  // namespace arenite::continuum
