#pragma once
#ifndef __clang_analyzer__
#pragma GCC system_header
#endif

#include "dem/experiments/packing/equilibration.hpp"
#include "deprecated/leg_by_leg.hpp"

namespace arenite::dem {

template <int dim>
class [[deprecated("use equilibrate")]] Equilibration : public LegByLeg<dim> {
 public:
  explicit Equilibration(const EquilibrationSettings<dim>& settings)
      : LegByLeg<dim>("relax", "equilibration", "settling"), settings_(settings) {}

  bool advance(Specimen<dim> & specimen) {
    return this->run_leg(specimen,
                         [&](Simulation<dim>& simulation) { equilibrate(simulation, settings_); });
  }

  [[nodiscard]] const Sample<dim>& sample() const {
    return this->sample_;
  }
  [[nodiscard]] const StepperState<dim>& state() const {
    return this->stepping_;
  }
  [[nodiscard]] bool minimising() const {
    return this->named("phase") > 0 || this->progress() == 1;
  }
  [[nodiscard]] bool friction_came_on() const {
    return this->named("phase") == 2;
  }

 private:
  EquilibrationSettings<dim> settings_;
};

}  // namespace arenite::dem
