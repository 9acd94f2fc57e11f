#pragma once

#include <memory>

#include "continuum/body/body.hpp"
#include "coupling/strength/triaxial_curve.hpp"

namespace arenite::coupling {

/// A drained compression between rigid platens, with a pressure on every other face.
template <int dim>
struct ContinuumSpecimen {
  continuum::Elastoplastic law;
  /// m, height last. A cylinder's diameter is the first.
  continuum::Vector<dim> size = continuum::Vector<dim>::Ones();
  bool is_cylinder = false;   ///< in 3D
  double inner_diameter = 0;  ///< m, of a hollow cylinder
  bool rough_platens = false;
  double confining_pressure = 0;  ///< Pa
  double axial_strain = 0;        ///< at the end
  int cells = dim == 2 ? 8 : 3;   ///< across the width; in 3D across half of it, or the wall
  int steps = 100;
  double tolerance = 1e-3;
  double stop_below = 0;  ///< the test ends once the deviator is under this share of its peak
  /// In place of `law`. Such a material may differ from place to place, so all is meshed.
  std::function<void(continuum::BodyProblem<dim>&)> set_material = {};
};

template <int dim>
struct SpecimenSolution {
  TriaxialCurve curve;
  /// The last equilibrium's fields. Of `law` in 3D, it is the quarter of positive x and y.
  std::unique_ptr<continuum::Body<dim>> body;
};

/// Solves it in deal.II, as continuum::Body::solve does. `solution` keeps what was reached even if
/// that throws. Smooth platens leave a specimen of `law` uniform, so a single cell across stands
/// for it.
template <int dim>
void solve_specimen(const ContinuumSpecimen<dim>& specimen, SpecimenSolution<dim>& solution,
                    const std::function<void(double)>& progress = {});

}  // namespace arenite::coupling
