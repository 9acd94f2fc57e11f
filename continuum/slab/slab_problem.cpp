#include "continuum/slab/slab_problem.hpp"

#include <cmath>

#include "continuum/numerics/require.hpp"

namespace arenite::continuum {

template <int dim>
void SlabProblem<dim>::validate() const {
  elasticity.stable_symmetric_part();
  require(periods.allFinite() && force.allFinite() &&
              std::isfinite(skew + roof_height + floor_depth + width),
          "the slab's sizes and force must be finite");
  require(periods.minCoeff() > 0, "the slab's periods must be positive");
  require(floor_depth > 0 && roof_height >= 0, "the load must lie between the floor and the roof");
  require(width >= 0 && width <= periods.minCoeff(),
          "the load's width must lie between zero and the slab's period");
  require(floor != Support::free, "the slab's floor must be rough or smooth");
  require(roof_height > 0 || roof == Support::free, "a load on the surface needs a free roof");
  require(floor == Support::rough || roof == Support::rough ||
              force.template head<dim - 1>().norm() <= 1e-12 * force.norm(),
          "an inclined force needs a rough floor or roof to hold the slab");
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
