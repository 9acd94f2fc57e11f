#pragma once
#ifndef __clang_analyzer__
#pragma GCC system_header
#endif

#include "dem/experiments/container/settling.hpp"
#include "deprecated/dem/container/procedure.hpp"
#include "deprecated/leg_by_leg.hpp"

namespace arenite::dem {

template <int dim>
class [[deprecated("use settle")]] Settling : public LegByLeg<dim> {
 public:
  using Disturbance = dem::Disturbance<dim>;
  using Observer = std::function<bool(int rounds)>;

  Settling(const SettlingSettings& settings, Disturbance disturb, Observer observe)
      : LegByLeg<dim>("fill", "settling", "settling"),
        settings_(settings),
        disturb_(std::move(disturb)),
        observe_(std::move(observe)) {}

  bool advance(Specimen<dim> & specimen) {
    return this->run_leg(specimen, [&](Simulation<dim>& simulation) {
      settle(simulation, settings_, disturb_, observe_);
    });
  }

 private:
  SettlingSettings settings_;
  Disturbance disturb_;
  Observer observe_;
};

}  // namespace arenite::dem
