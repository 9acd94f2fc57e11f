#include "continuum/slab/slab_geometry.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace arenite::continuum {
namespace {

/// Appends the fewest equal steps, none longer than `largest`, that lead on to `end`.
void step_evenly_to(double end, double largest, std::vector<double>& edges) {
  const double start = edges.back();
  const double count = std::ceil((end - start) / largest - 1e-6);
  for (int k = 1; k <= count; ++k) edges.push_back(std::lerp(start, end, k / count));
}

}  // namespace

template <int dim>
SlabGeometry<dim>::SlabGeometry(const SlabProblem<dim>& slab)
    : slab_(slab), shear_(slab.lattice() * slab.lattice().diagonal().cwiseInverse().asDiagonal()) {}

// The square (u, v) of half side 1 becomes the disc (u √(1 − v²/2), v √(1 − u²/2)).
template <int dim>
Vector<dim> SlabGeometry<dim>::place_of(const Vector<dim>& box_point) const {
  if (!slab_.round) return shear_ * box_point;
  return jacobian(box_point).diagonal().cwiseProduct(box_point);
}

template <int dim>
Tensor<dim> SlabGeometry<dim>::jacobian(const Vector<dim>& box_point) const {
  if (!slab_.round) return shear_;
  const Vector<dim> unit = 2 * box_point / slab_.periods[0];
  Tensor<dim> slopes = Tensor<dim>::Identity();
  for (const int axis : {0, 1}) {
    slopes(axis, axis) = std::sqrt(1 - unit[1 - axis] * unit[1 - axis] / 2);
    slopes(axis, 1 - axis) = -unit[0] * unit[1] / (2 * slopes(axis, axis));
  }
  return slopes;
}

template <int dim>
std::optional<Vector<dim>> SlabGeometry<dim>::box_point_of(const Vector<dim>& place) const {
  constexpr double slack = 1 + 1e-9;
  Vector<dim> point = place;
  if (slab_.round) {
    const Vector<dim> unit = 2 * place / slab_.periods[0];
    if (std::hypot(unit[0], unit[1]) > slack) return std::nullopt;
    for (const int axis : {0, 1}) {
      const auto root = [&](double sign) {
        const double shifted = unit[axis] + sign * std::numbers::sqrt2;
        return std::sqrt(std::max(shifted * shifted - unit[1 - axis] * unit[1 - axis], 0.0));
      };
      point[axis] = slab_.periods[0] * (root(1) - root(-1)) / 4;
    }
    return point;
  }
  point[0] -= shear_(0, 1) * place[1];
  for (int axis = 0; axis < dim - 1; ++axis) {
    if (slab_.sides[axis] == Support::periodic) {
      point[axis] = std::remainder(point[axis], slab_.periods[axis]);
    } else if (2 * std::abs(point[axis]) > slack * slab_.periods[axis]) {
      return std::nullopt;
    }
  }
  return point;
}

template <int dim>
std::vector<double> SlabGeometry<dim>::coarse_edges(int axis) const {
  const double height = slab_.roof_height + slab_.floor_depth;
  const double largest = std::min(slab_.periods.minCoeff() / 4, height);
  if (axis == dim - 1) {
    std::vector<double> levels = {0, slab_.floor_depth};
    for (const SlabLayer<dim>& layer : slab_.layers) {
      const double bottom = layer.bottom;
      const bool inside = bottom > -slab_.roof_height && bottom < slab_.floor_depth;
      if (inside && std::abs(bottom) > 1e-3 * largest) levels.push_back(bottom);
    }
    std::ranges::sort(levels);
    std::vector<double> edges = {-slab_.roof_height};
    for (const double level : levels) step_evenly_to(level, largest, edges);
    return edges;
  }
  const double half = slab_.periods[axis] / 2;
  const double finest = 1.5 * height / std::max<double>(slab_.layers.size(), 1);
  std::vector<double> edges = {0};
  for (double step = finest; step < largest && edges.back() + 1.5 * step < half;) {
    step = edges.emplace_back(edges.back() + step);
  }
  step_evenly_to(half, largest, edges);
  std::vector<double> both;
  both.reserve(2 * edges.size());
  for (std::size_t k = edges.size() - 1; k > 0; --k) both.push_back(-edges[k]);
  both.insert(both.end(), edges.begin(), edges.end());
  return both;
}

template class SlabGeometry<2>;
template class SlabGeometry<3>;

}  // namespace arenite::continuum
