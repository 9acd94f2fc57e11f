#pragma once

#include <functional>
#include <optional>

#include "dem/container/procedure.hpp"

namespace arenite::dem {

struct PressingSettings {
  std::vector<double> stresses;  ///< Pa, on the lid, one after another
  double friction_share = 1;     ///< as for FrictionShare
  /// If set, friction is lowered under the last stress until the bed is this dense, and restored.
  std::optional<double> void_ratio = {};
  RestSettings rest = {};
};

struct PressingState {
  double stress = 0;   ///< Pa, now on the lid
  double reached = 0;  ///< stresses that are done with
  double friction_share = 1;
  double compacted = 0;
};

/// m² on which the lid of a closed container presses: the section, or less under a small piston.
template <int dim>
double lid_area(const Specimen<dim>& specimen);

/// Takes the lid of a closed container through a row of stresses. Only states of rest count, so the
/// grains are minimised, and the stress changes by a few percent whenever they are nearly at rest.
template <int dim>
class Pressing : public Procedure<dim, PressingState> {
 public:
  /// Called with the stress in Pa at each state near rest. The walls are up to date.
  using Observer = std::function<void(double stress)>;

  explicit Pressing(PressingSettings settings, Observer observe = {})
      : settings_(std::move(settings)), observe_(std::move(observe)) {}

  /// Runs one leg, and returns whether it is done; the lid then goes on holding the last stress.
  /// Throws std::runtime_error at the step limit, or if the void ratio is out of reach.
  bool advance(Specimen<dim>& specimen);

  [[nodiscard]] double progress() const {
    return this->state_.reached / static_cast<double>(settings_.stresses.size() + 1);
  }
  /// The least share of friction that the grains have had.
  [[nodiscard]] double least_friction_share() const { return this->state_.friction_share; }

 private:
  [[nodiscard]] bool compacts() const;
  [[nodiscard]] double target() const;
  void start(const Specimen<dim>& specimen);
  /// Returns the last residual.
  double run_leg(Specimen<dim>& specimen, double tolerance);
  void compact(Specimen<dim>& specimen);

  PressingSettings settings_;
  Observer observe_;
};

}  // namespace arenite::dem
