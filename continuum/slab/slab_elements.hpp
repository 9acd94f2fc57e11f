#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "continuum/slab/slab_problem.hpp"

namespace arenite::continuum {

struct SlabMesh {
  int degree = 4;
  /// A cell is split while it is larger than this share of its distance from the load, or of the
  /// load's width; above the load and beyond 8 widths, 1.5 times that. 0 takes 0.35 in 2D and 0.9
  /// in 3D.
  double relative_size = 0;
  int extra_refinements = 0;  ///< of every cell, to check convergence
};

template <int dim>
struct SlabSolution {
  std::function<Tensor<dim>(const Vector<dim>&)> stress_at;
  std::size_t unknowns = 0;
};

/// The slab solved by deal.II, for any elastic tensors. The load's width must be positive.
template <int dim>
class SlabElements {
 public:
  explicit SlabElements(const SlabProblem<dim>& problem, const SlabMesh& mesh = {});

  /// Pa. Points wrap round the periods, and have no stress beyond other sides. On the load's plane
  /// and between layers, the stress is that just below.
  std::vector<Tensor<dim>> stresses(const std::vector<Vector<dim>>& points) const;
  std::size_t unknowns() const { return solution_.unknowns; }

 private:
  SlabSolution<dim> solution_;
};

}  // namespace arenite::continuum
