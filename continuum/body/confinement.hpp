#pragma once

// Which faces of a specimen between the platens "bottom" and "top" take its confining pressure.

#include "continuum/body/body_problem.hpp"

namespace arenite::continuum {

struct Confinement {
  /// By their nodes, for each side. No face comes twice, and none is on a platen.
  std::vector<std::set<std::vector<int>>> faces;
  /// What the user should know if there is a pressure.
  std::vector<std::string> doubts;
};

/// Throws std::invalid_argument unless "bottom" and "top" are outer faces that look down and up.
template <int dim>
void check_platens(const Elements<dim>& elements);

/// With `takes_outside`, the mesh may lack any of the `sides`, and the last of them also gets all
/// else that a fluid round the specimen would reach. A face needs no pressure if `conditions` hold
/// it along its normal, or one of `own_loads` takes it. Throws std::invalid_argument as faces_of.
template <int dim>
Confinement find_confinement(const Elements<dim>& elements, const std::vector<std::string>& sides,
                             bool takes_outside,
                             const std::vector<BoundaryCondition<dim>>& conditions,
                             const std::vector<BoundaryCondition<dim>>& own_loads);

}  // namespace arenite::continuum
