#pragma once
#ifndef __clang_analyzer__
#pragma GCC system_header
#endif

#include "dem/experiments/container/lifting.hpp"
#include "deprecated/dem/container/procedure.hpp"
#include "deprecated/leg_by_leg.hpp"

namespace arenite::dem {

template <int dim>
class [[deprecated("use start_lift and lift")]] Lifting : public LegByLeg<dim> {
 public:
  explicit Lifting(const LiftingSettings& settings)
      : LegByLeg<dim>("pile", "lifting", "lifting"), settings_(settings) {}

  void start(Specimen<dim> & specimen) {
    state_ = start_lift(specimen, settings_);
  }
  bool advance(Specimen<dim> & specimen) {
    return this->run_leg(specimen,
                         [&](Simulation<dim>& simulation) { lift(simulation, settings_, state_); });
  }

  [[nodiscard]] const LiftingState& state() const {
    return state_;
  }
  [[nodiscard]] Vector<dim> foot() const {
    return state_.foot<dim>();
  }
  [[nodiscard]] double height(const Specimen<dim>& specimen) const {
    return height_over(state_.floor, specimen);
  }

 private:
  void keep_own(Kept & kept) override {
    state_.keep(kept);
  }

  LiftingSettings settings_;
  LiftingState state_;
};

}  // namespace arenite::dem
