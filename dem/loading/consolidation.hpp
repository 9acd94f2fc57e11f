#pragma once

#include <vector>

#include "dem/loading/apparatus.hpp"
#include "dem/packing/equilibration.hpp"

namespace arenite::dem {

struct ConsolidationSettings {
  double pressure = 0;      ///< Pa, on the sides and on the ends
  double tolerance = 1e-4;  ///< of Sample::residual, and of the stresses over the pressure
  double step_limit = 1e6;
  bool seat_platens = false;  ///< packs the ends against newly added plane platens
};

/// Brings a specimen to rest under an even pressure, whatever its sides and ends.
template <int dim>
class Consolidation {
 public:
  explicit Consolidation(const ConsolidationSettings& settings);

  /// Runs one leg, and returns whether the specimen is at rest. Throws std::runtime_error at the
  /// step limit.
  bool advance(Specimen<dim>& specimen);

  [[nodiscard]] double steps() const { return periodic_.steps() + mover_->steps(); }
  [[nodiscard]] const StepperState<dim>& state() const {
    return mover_->steps() > 0 ? mover_->state() : periodic_.state();
  }
  [[nodiscard]] const ApparatusState& apparatus() const { return apparatus_; }

  [[nodiscard]] std::vector<double> to_numbers() const;
  void restore(std::vector<double> numbers);

 private:
  [[nodiscard]] double stress_error(const Reading& reading) const;
  [[nodiscard]] Command command_for(const Specimen<dim>& specimen, const Apparatus<dim>& apparatus,
                                    double largest_rate) const;

  ConsolidationSettings settings_;
  Equilibration<dim> periodic_;
  std::unique_ptr<Mover<dim>> mover_ = make_mover<dim>();
  ApparatusState apparatus_;
  double calm_legs_ = 0;  ///< that ended at the pressure
};

}  // namespace arenite::dem
