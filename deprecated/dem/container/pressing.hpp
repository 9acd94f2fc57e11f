#pragma once
#ifndef __clang_analyzer__
#pragma GCC system_header
#endif

#include "dem/experiments/container/pressing.hpp"
#include "deprecated/dem/container/procedure.hpp"
#include "deprecated/leg_by_leg.hpp"

namespace arenite::dem {

template <int dim>
class [[deprecated("use press")]] Pressing : public LegByLeg<dim> {
 public:
  using Observer = std::function<void(double stress)>;

  explicit Pressing(PressingSettings settings, Observer observe = {})
      : LegByLeg<dim>("press", "pressing", "pressing"),
        settings_(std::move(settings)),
        observe_(std::move(observe)) {}

  bool advance(Specimen<dim> & specimen) {
    return this->run_leg(specimen, [&](Simulation<dim>& simulation) {
      least_share_ = press(simulation, settings_, observe_);
    });
  }

  [[nodiscard]] double least_friction_share() const {
    return least_share_.value_or(this->named("friction_share", 1));
  }

 private:
  PressingSettings settings_;
  Observer observe_;
  std::optional<double> least_share_;
};

}  // namespace arenite::dem
