#pragma once

#include <functional>
#include <vector>

#include "dem/loading/apparatus.hpp"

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

/// When a test at constant volume counts as liquefied.
struct LiquefactionCriterion {
  /// The lateral and the mean effective stress have both lost this share of the first pressure.
  double pore_pressure_ratio = 0.95;
  /// Or, with only stresses as targets, the axial strain has swung this far since it last turned.
  double double_amplitude = 0.05;
  bool ends_test = false;
};

/// Whether and where a specimen liquefied.
struct Liquefaction {
  enum class Sign {
    none,
    pore_pressure,
    double_amplitude,
    flow  ///< it flows short of a target's stress, under less than its first mean stress
  };
  Sign sign = Sign::none;
  int branch = 0;  ///< counted from 0 through all cycles
  double axial_strain = 0;

  [[nodiscard]] bool happened() const { return sign != Sign::none; }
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

/// The biaxial or triaxial test: shortens or stretches a specimen from target to target. It knows
/// the specimen's boundaries only through an Apparatus, and the solver only as a Mover.
template <int dim>
class TriaxialTest {
 public:
  /// Called after each stride, and told if a target was reached or the specimen has just
  /// liquefied. It may have the mover store.
  using Observer = std::function<void(const Reading&, bool at_target)>;

  TriaxialTest(TriaxialSettings settings, const Specimen<dim>& specimen);

  /// Runs one leg, and returns whether the test is over. Throws std::runtime_error if the specimen
  /// flows before it carries a target's stress, unless that is liquefaction.
  bool advance(Specimen<dim>& specimen, Mover<dim>& mover, const Observer& observe);

  [[nodiscard]] double axial_strain(const Reading& now) const { return 1 - now.height / height_; }
  [[nodiscard]] double volumetric_strain(const Reading& now) const {
    return 1 - now.volume / volume_;
  }
  /// Axial strain so far, loading and unloading alike.
  [[nodiscard]] double travel() const { return travel_; }
  /// Whether loading stands still after a break.
  [[nodiscard]] bool waiting() const { return wait_ > 0; }
  /// Counted from 0 through all cycles.
  [[nodiscard]] int branch() const { return static_cast<int>(branch_); }
  /// The travel of this many cycles; 0 if a stress among the targets leaves it unknown.
  [[nodiscard]] double planned_travel(int cycles) const;
  /// From 0 to 1.
  [[nodiscard]] double progress() const;
  [[nodiscard]] const TriaxialSettings& settings() const { return settings_; }
  [[nodiscard]] const ApparatusState& apparatus() const { return apparatus_; }
  [[nodiscard]] const Liquefaction& liquefaction() const { return liquefaction_; }
  /// Whether liquefaction has ended the test short of its last target.
  [[nodiscard]] bool was_cut_short() const { return cut_short_; }

  [[nodiscard]] std::vector<double> to_numbers() const;
  void restore(std::vector<double> numbers);

 private:
  [[nodiscard]] const LoadTarget& target() const;
  [[nodiscard]] double strain_to_go(const Apparatus<dim>& apparatus) const;
  [[nodiscard]] bool arrived(const Apparatus<dim>& apparatus) const;
  [[nodiscard]] double next_speed(const Apparatus<dim>& apparatus) const;
  [[nodiscard]] bool flows(const Reading& now) const;
  void check_strength(const Reading& now) const;
  [[nodiscard]] Liquefaction::Sign sign_of_liquefaction(const Reading& now) const;
  bool watch_liquefaction(const Reading& now);
  void begin_branch(const Apparatus<dim>& apparatus);
  void watch_bonds(const Reading& now);

  TriaxialSettings settings_;
  double height_;  ///< m, at the start
  double volume_;  ///< m³, at the start
  double branch_ = 0;
  double direction_ = 0;  ///< 1 in compression; 0 before a branch has begun
  double speed_ = 0;      ///< 1/s
  double travel_ = 0;
  double broken_ = 0;
  double wait_ = 0;  ///< strides for which loading may still wait
  ApparatusState apparatus_;
  Liquefaction liquefaction_;
  double last_direction_ = 0;  ///< of the branch before
  double turning_strain_ = 0;  ///< axial, where the direction last changed
  double turns_ = 0;
  bool cut_short_ = false;
};

}  // namespace arenite::dem
