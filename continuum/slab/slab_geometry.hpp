#pragma once

#include <optional>
#include <vector>

#include "continuum/slab/slab_problem.hpp"

namespace arenite::continuum {

/// A slab as the image of a box centred on the load: the box itself, the box sheared, or the box
/// rounded to a cylinder. Depths stay as they are.
template <int dim>
class SlabGeometry {
 public:
  explicit SlabGeometry(const SlabProblem<dim>& slab);

  [[nodiscard]] Vector<dim> place_of(const Vector<dim>& box_point) const;
  /// The derivative of place_of.
  [[nodiscard]] Tensor<dim> jacobian(const Vector<dim>& box_point) const;
  /// Wraps round the periods. Nothing for a place beyond the other sides.
  [[nodiscard]] std::optional<Vector<dim>> box_point_of(const Vector<dim>& place) const;

  /// Where coarse cells meet along an axis: at the load, and at each layer's bottom. Those near the
  /// load are about as wide as a layer is thick.
  [[nodiscard]] std::vector<double> coarse_edges(int axis) const;

 private:
  SlabProblem<dim> slab_;
  Tensor<dim> shear_;
};

}  // namespace arenite::continuum
