#pragma once

#include <functional>
#include <vector>

#include "coupling/response/coarse_graining.hpp"
#include "coupling/response/grain_slab.hpp"
#include "dem/stiffness/stiffness.hpp"

namespace arenite::coupling {

template <int dim>
struct PointLoad {
  dem::Vector<dim> force;      ///< N, the last axis upwards
  std::vector<double> depths;  ///< m under the source
  double width = 0;            ///< m; the deviation of the smoothing Gaussian
  bool shows_floor = false;    ///< whether to measure the pressure on the floor too
};

/// A force of this size (N), leaning by `angle` (rad) from straight down towards +x.
template <int dim>
dem::Vector<dim> leaning_force(double size, double angle) {
  return size * (std::sin(angle) * dem::Vector<dim>::Unit(0) -
                 std::cos(angle) * dem::Vector<dim>::Unit(dim - 1));
}

/// The linear answer of the grains, as a mean over sources. Rows are one mean diameter high.
struct GrainResponse {
  std::vector<Section> profiles;  ///< one row at each depth, over |x| ≤ 2 × depth
  std::vector<Section> errors;    ///< their standard errors, were the sources independent
  Section map;
  std::size_t shown_source = 0;
  double shown_move = 0;              ///< m, of that one source along the force
  std::vector<double> force_changes;  ///< N along the normal, by spring, for that one source
  /// The pressure and the shear on the floor, as one row of no height; empty unless asked for.
  Section floor = {};
  Section floor_error = {};
};

/// Throws std::invalid_argument if the slab is too thin for the depths.
template <int dim>
GrainResponse grain_response(const GrainSlab<dim>& slab, const PointLoad<dim>& load,
                             dem::SolverKind solver,
                             const std::function<void(double)>& report = {});

/// The same, but where the free surface of a loose or frictionless packing would buckle under its
/// confining pressure, it is first braced, as weakly as will do.
template <int dim>
GrainResponse braced_response(GrainSlab<dim>& slab, const PointLoad<dim>& load,
                              dem::SolverKind solver,
                              const std::function<void(double)>& report = {});

/// The share of `force` (N, the last axis upwards) that passes through a section's first row.
template <int dim>
double carried_share(const Section& section, const dem::Vector<dim>& force) {
  return (section.carried[0][0] * force[0] - section.carried[0][1] * force[dim - 1]) /
         force.squaredNorm();
}

}  // namespace arenite::coupling
