#pragma once

// What the stage `coupled` records.

#include "app/shared/body_keys.hpp"
#include "app/shared/body_record.hpp"
#include "coupling/overlap/blended_stress.hpp"
#include "postproc/damage/catalogue.hpp"
#include "postproc/results/result_list.hpp"

namespace arenite::app {

inline const postproc::ResultList coupled_results{
    {"coupled_grains", "", "In the core and the overlap"},
    {"core_grains", "", "Grains that have all the energy of their place"},
    {"unknowns", "", "Of the linear system"},
    {"load_factor", "", "Of the last equilibrium"},
    {"largest_move", "m", "Of any grain of the core"},
    {"core_stress_change_IJ", "Pa", "Mean over the core's grains, since the rest"},
    {"residual", "", "Largest unbalance of any step, over the mean contact force"},
    {"iterations", "", "Solves of the linear system"},
    {"grain_steps", "", "Steps that the grains took towards their rest"},
    {"bonds", "", "Whole at the start, and able to break"},
    {"damage", "", "Their broken share"},
    {"damage_at_overlap", "",
     "The same within three diameters of the overlap, where none can break"},
    {"first_break_factor", "", "Load factor of the first break"},
    {"point_#_displacement", "m", "Of the loaded grain, along its force"},
    {"misfit_kirsch", "", "Of the stress, on the worst ring over three diameters from the wall"},
    {"kirsch_factor", "", "Load factor of that, the last with no bond broken"},
    {"breakout_direction", "deg", "Mean axis of the broken bonds, from x towards y"},
    {"breakout_angle", "deg", "Between that axis and the smaller far stress"},
    {"breakout_alignment", "", "1 if all lie on that axis, 0 without one"},
    {"breakout_depth", "m", "From the wall, holding nine tenths of them"},
    {"breakout_width", "deg", "That nine tenths of them span, on each side"},
    postproc::break_results,
    boundary_results};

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

}  // namespace arenite::app
