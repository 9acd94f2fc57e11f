#pragma once
#ifndef __clang_analyzer__
#pragma GCC system_header
#endif

#include "dem/experiments/loading/consolidation.hpp"
#include "deprecated/dem/loading/apparatus.hpp"
#include "deprecated/dem/packing/equilibration.hpp"
#include "deprecated/leg_by_leg.hpp"

namespace arenite::dem {

template <int dim>
class [[deprecated("use consolidate")]] Consolidation : public LegByLeg<dim> {
 public:
  explicit Consolidation(const ConsolidationSettings& settings)
      : LegByLeg<dim>("cut", "specimen", "consolidating"), settings_(settings) {
    if (!(settings.pressure > 0)) throw std::invalid_argument("the pressure must be positive");
  }

  bool advance(Specimen<dim> & specimen) {
    return this->run_leg(specimen, [&](Simulation<dim>& simulation) {
      apparatus_ = consolidate(simulation, settings_);
    });
  }

  [[nodiscard]] const StepperState<dim>& state() const {
    return this->stepping_;
  }
  /// Once the specimen is at rest.
  [[nodiscard]] const ApparatusState& apparatus() const {
    return apparatus_;
  }

 private:
  ConsolidationSettings settings_;
  ApparatusState apparatus_;
};

}  // namespace arenite::dem
