#pragma once

// What the stage `coupled` records.

#include "cases/shared/body_keys.hpp"
#include "coupling/overlap/blended_stress.hpp"

namespace arenite::cases {

/// Follows a coupled body along its load path. The record and `history` are its whole state.
template <int dim>
struct CoupledLog {
  postproc::Record& record;
  const coupling::CoupledBody<dim>& body;
  std::vector<WatchedBoundary> watched;
  SectionPlane plane;
  double hole_radius = 0;            ///< m; 0 unless the body is a plate round a hole
  std::vector<double> history = {};  ///< each step's load factor, then its boundaries

  /// At rest, and at the end of each step.
  void add_step();
  /// Results, fields and figures.
  void finish();
};

/// Sets the table "kirsch" and the results that go with it, while no bond is broken, and adds a
/// row to the table "breakout".
template <int dim>
void follow_borehole(const coupling::CoupledBody<dim>& body, double radius,
                     postproc::Record& record);

template <int dim>
void finish_borehole(const coupling::CoupledBody<dim>& body, double radius,
                     postproc::Record& record);

}  // namespace arenite::cases
