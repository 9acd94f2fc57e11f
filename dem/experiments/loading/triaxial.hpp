#pragma once

#include <vector>

#include "dem/experiments/loading/liquefaction.hpp"
#include "dem/experiments/loading/triaxial_cell.hpp"
#include "dem/simulation/rest.hpp"

namespace arenite::dem {

/// Where one branch of a test ends.
struct LoadTarget {
  enum class Kind {
    axial_strain,    ///< shortening over the first height
    deviator_stress  ///< Pa, axial less lateral
  };
  Kind kind = Kind::axial_strain;
  double value = 0;
};

struct TriaxialSettings {
  std::vector<LoadTarget> path;
  int cycles = 1;                 ///< times that the path is run
  double confining_pressure = 0;  ///< Pa; at constant volume, only the first
  double strain_rate = 0;         ///< 1/s, true strain
  bool constant_volume = false;
  /// After a bond breaks, loading waits until it has faded and Sample::residual is under this.
  double break_tolerance = 0.01;
  double most_breaks = HUGE_VAL;  ///< the test ends early once this many bonds are broken
  LiquefactionCriterion liquefaction = {};

  /// Counted from 1. In a path that is run once, two targets make a cycle.
  [[nodiscard]] int cycle_of(int branch) const { return branch / branches_in_a_cycle() + 1; }
  [[nodiscard]] int branches_in_a_cycle() const {
    return cycles > 1 ? static_cast<int>(path.size()) : 2;
  }
};

/// How far a test has come, which is what its observers see.
struct TriaxialCourse {
  TriaxialSettings settings;
  double height = 0;  ///< m, at the start
  double volume = 0;  ///< m³, at the start
  ApparatusState apparatus = {};
  int branch = 0;             ///< counted from 0 through all cycles
  double direction = 0;       ///< 1 in compression; 0 before a branch has begun
  double last_direction = 0;  ///< of the branch before
  double turning_strain = 0;  ///< axial, where the direction last changed
  int turns = 0;
  double speed = 0;   ///< 1/s
  double travel = 0;  ///< axial strain so far, loading and unloading alike
  BreakPause pause = {};
  Liquefaction liquefaction = {};
  bool cut_short = false;  ///< by liquefaction, before the last target

  Reading now = {};          ///< after the last stride
  bool is_landmark = false;  ///< that stride reached a target, or the specimen liquefied in it

  /// Throws std::invalid_argument if the specimen or the settings are unfit.
  template <int dim>
  static TriaxialCourse begin(const TriaxialSettings& settings, const Specimen<dim>& specimen);

  [[nodiscard]] double axial_strain(const Reading& at) const { return 1 - at.height / height; }
  [[nodiscard]] double volumetric_strain(const Reading& at) const { return 1 - at.volume / volume; }
  /// The travel of this many cycles; 0 if a stress among the targets leaves it unknown.
  [[nodiscard]] double planned_travel(int cycles) const;
  /// From 0 to 1.
  [[nodiscard]] double progress() const;
  void keep(Kept& kept);
};

/// The biaxial or triaxial test: shortens or stretches a specimen from target to target, with the
/// caller's observers and drag in `phase`. Throws std::runtime_error if the specimen flows before
/// it carries a target's stress, unless that is liquefaction.
template <int dim>
void run_triaxial(Simulation<dim>& simulation, TriaxialCourse& course, Phase phase = {});

}  // namespace arenite::dem
