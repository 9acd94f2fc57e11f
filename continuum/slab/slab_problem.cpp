#include "continuum/slab/slab_problem.hpp"

#include <algorithm>
#include <cmath>

#include "continuum/numerics/require.hpp"

namespace arenite::continuum {

template <int dim>
bool SlabProblem<dim>::has_periodic_sides() const {
  return sides == periodic_supports<dim - 1>();
}

template <int dim>
bool SlabProblem<dim>::is_held_along(int axis) const {
  return floor == Support::rough || roof == Support::rough || sides[axis] == Support::smooth ||
         std::ranges::count(sides, Support::rough) > 0;
}

template <int dim>
const ElasticTensor<dim>& SlabProblem<dim>::elasticity_at(double depth) const {
  for (const SlabLayer<dim>& layer : layers) {
    if (depth < layer.bottom) return layer.elasticity;
  }
  return layers.empty() ? elasticity : layers.back().elasticity;
}

template <int dim>
void SlabProblem<dim>::validate() const {
  elasticity.stable_symmetric_part();
  for (const SlabLayer<dim>& layer : layers) layer.elasticity.stable_symmetric_part();
  require(std::ranges::is_sorted(layers, {}, &SlabLayer<dim>::bottom),
          "the slab's layers must be listed from the top down");
  require(periods.allFinite() && force.allFinite() &&
              std::isfinite(skew + roof_height + floor_depth + width),
          "the slab's sizes and force must be finite");
  require(periods.minCoeff() > 0, "the slab's periods must be positive");
  require(floor_depth > 0 && roof_height >= 0, "the load must lie between the floor and the roof");
  require(width >= 0 && width <= periods.minCoeff(),
          "the load's width must lie between zero and the slab's period");
  require(floor == Support::rough || floor == Support::smooth,
          "the slab's floor must be rough or smooth");
  require(!load_offsets.empty() && std::ranges::all_of(load_offsets,
                                                       [](const Vector<dim>& offset) {
                                                         return offset.allFinite() &&
                                                                offset[dim - 1] == 0;
                                                       }),
          "the load needs a place, on its own level");
  require(roof != Support::periodic, "the slab's roof cannot be periodic");
  require(skew == 0 || has_periodic_sides(), "a skewed slab needs periodic sides");
  require(!round || (dim == 3 && periods.minCoeff() == periods.maxCoeff() &&
                     sides.front() == sides.back() && sides.front() != Support::periodic),
          "a round slab needs three dimensions, one diameter, and one kind of side");
  require(roof_height > 0 || roof == Support::free, "a load on the surface needs a free roof");
  for (int axis = 0; axis < dim - 1; ++axis) {
    require(is_held_along(axis) || std::abs(force[axis]) <= 1e-12 * force.norm(),
            "an inclined force needs a rough floor or roof, or side walls, to hold the slab");
  }
}

template <int dim>
void SlabProblem<dim>::require_inside(const Vector<dim>& point) const {
  const double slack = 1e-9 * (roof_height + floor_depth);
  const double depth = point[dim - 1];
  if (!point.allFinite() || depth < -roof_height - slack || depth > floor_depth + slack) {
    throw std::invalid_argument("a stress was asked for outside the slab");
  }
}

template <int dim>
Tensor<dim> SlabProblem<dim>::lattice() const {
  Tensor<dim> columns = Tensor<dim>::Identity();
  columns.diagonal().template head<dim - 1>() = periods;
  if constexpr (dim == 3) columns(0, 1) = std::remainder(skew, periods[0]);
  return columns;
}

template struct SlabProblem<2>;
template struct SlabProblem<3>;

}  // namespace arenite::continuum
