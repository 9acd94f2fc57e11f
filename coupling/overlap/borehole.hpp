#pragma once

// Measures of a coupled body round a hole along the vertical axis through the origin; in 2D, round
// the origin. Angles run from x towards y.

#include "continuum/closed_forms/kirsch.hpp"
#include "coupling/overlap/coupled_body.hpp"

namespace arenite::coupling {

/// Kirsch's problem under the body's present loads. The far stresses are the pressures on the
/// plate's sides, and the wall is the boundary `cavity`.
template <int dim>
continuum::KirschHole kirsch_hole(const CoupledBody<dim>& body, double radius);

/// Mean stresses (Pa; radial, then hoop) over the sectors of a ring three diameters wide. Sector k
/// is centred on k × 22.5°, and takes in the opposite one. NaN outside the body.
struct StressRing {
  static constexpr int sectors = 8;
  double radius = 0;  ///< m, of its middle
  std::array<dem::Tensor<2>, sectors> measured;
  std::array<dem::Tensor<2>, sectors> kirsch;
  double misfit = 0;  ///< their L2 difference over Kirsch's norm
};

/// From the wall to half as far again as the grains reach.
template <int dim>
std::vector<StressRing> stress_rings(const CoupledBody<dim>& body,
                                     const continuum::KirschHole& hole);

/// The largest misfit of the rings that do not touch the wall.
double misfit_away_from_wall(const std::vector<StressRing>& rings);

struct Breakout {
  double direction = 0;  ///< rad, from -π/2 to π/2: the mean axis of the broken bonds
  double angle = 0;      ///< rad between that axis and the smaller far stress
  double alignment = 0;  ///< 1 if all lie on that axis, and 0 if they have none
  double depth = 0;      ///< m from the wall, within which nine tenths of them lie
  double width = 0;      ///< rad that nine tenths of them span, on each side
};

/// m; where each broken bond was at rest, seen along the hole.
template <int dim>
std::vector<dem::Vector<2>> break_places(const CoupledBody<dim>& body);

/// All zero without breaks.
Breakout measure_breakout(const std::vector<dem::Vector<2>>& breaks,
                          const continuum::KirschHole& hole);

/// Of a body's breaks, with their mirror images if it is a quarter of the plate.
template <int dim>
Breakout measure_breakout(const CoupledBody<dim>& body, const continuum::KirschHole& hole);

}  // namespace arenite::coupling
