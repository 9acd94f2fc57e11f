#pragma once

// The pile test: the sides of a container rise as a tube, and the grains flow out under it.

#include "dem/container/procedure.hpp"

namespace arenite::dem {

struct LiftingSettings {
  double speed = 0.01;      ///< m/s
  double table_radius = 0;  ///< m from the axis, beyond which grains are taken away; 0 chooses it
  double longest_wait = 0;  ///< s after the lift; 0 chooses it
};

/// Lengths are in m and times in s.
struct LiftingState {
  double floor = 0;
  double axis_x = 0;
  double axis_y = 0;
  double tube_radius = 0;   ///< to the nearest side
  double first_height = 0;  ///< of the highest grain's top over the floor
  double first_mass = 0;    ///< kg
  double start_time = 0;
  double table_radius = 0;
  double lifted = 0;        ///< whether the tube is gone
  double lift_time = 0;     ///< that that took
  double last_stir = 0;     ///< the specimen's time when it last moved
  double lost_mass = 0;     ///< kg that left the table
  double carried_mass = 0;  ///< kg that stuck in the tube
  double at_rest = 0;
  double mean_height = 0;  ///< of the grains' mass at last_stir
  double mean_reach = 0;   ///< from the axis, likewise
};

template <int dim>
class Lifting : public Procedure<dim, LiftingState> {
 public:
  explicit Lifting(const LiftingSettings& settings) : settings_(settings) {}

  /// Sets the sides going. Throws std::invalid_argument unless the grains lie under gravity in an
  /// open container with walls all round.
  void start(Specimen<dim>& specimen);
  /// Runs one leg. Returns whether the tube is gone and the grains have come to rest or have had
  /// their time; the cell then fits round them.
  bool advance(Specimen<dim>& specimen);

  [[nodiscard]] const LiftingState& state() const { return this->state_; }
  /// The middle of the tube's foot, where it stood.
  [[nodiscard]] Vector<dim> foot() const;
  /// m, of the highest grain's top over the floor.
  [[nodiscard]] double height(const Specimen<dim>& specimen) const;
  [[nodiscard]] double progress() const { return progress_; }

 private:
  void make_tube(Specimen<dim>& specimen) const;
  void watch_for_rest(const Specimen<dim>& specimen);
  void clear_table(Specimen<dim>& specimen);
  void end_lift_if_clear(Specimen<dim>& specimen);
  /// s in which a grain falls through the first height.
  [[nodiscard]] double fall_time(const Specimen<dim>& specimen) const;

  LiftingSettings settings_;
  double progress_ = 0;
};

}  // namespace arenite::dem
