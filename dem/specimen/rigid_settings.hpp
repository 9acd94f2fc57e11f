#pragma once

namespace arenite::dem {

/// How closely contact dynamics follows rigid grains. docs/rigid.md defines each measure.
struct RigidSettings {
  double tolerance = 1e-3;  ///< of the residual, at which a step's sweeps stop
  int max_iterations = 2000;
  double travel = 0.05;         ///< mean diameters that a grain may move in a step
  double overlap_limit = 0.01;  ///< mean diameters
  double time_step = 0;         ///< s; 0 leaves it to `travel`
};

}  // namespace arenite::dem
