#pragma once
#ifndef __clang_analyzer__
#pragma GCC system_header
#endif

#include "dem/experiments/container/shear_box.hpp"
#include "deprecated/dem/container/procedure.hpp"
#include "deprecated/leg_by_leg.hpp"

namespace arenite::dem {

struct ShearState {
  double started = 0;
  double first_level = 0;  ///< m, of the lid
  double first_energy = 0;
  double last_energy = 0;
  double elapsed = 0;  ///< s
  double travel = 0;   ///< m
  double rows = 0;
  double row_time = 0;  ///< s
  ShearRow sums;
};

template <int dim>
class [[deprecated("use shear_box")]] DirectShear : public LegByLeg<dim> {
 public:
  using Observer = std::function<void(const ShearRow&, double rows_before, double rows)>;

  DirectShear(const ShearSettings& settings, Observer observe)
      : LegByLeg<dim>("direct_shear", "shearing", "shearing"),
        settings_(settings),
        observe_(std::move(observe)) {}

  bool advance(Specimen<dim> & specimen) {
    return this->run_leg(specimen, [&](Simulation<dim>& simulation) {
      running_ = &simulation;
      shear_box(simulation, settings_, observe_);
    });
  }
  /// For the observer.
  void store() {
    running_->current_specimen();
  }
  [[nodiscard]] double energy_error() const {
    return this->energy_error_;
  }

 private:
  ShearSettings settings_;
  Observer observe_;
  const Simulation<dim>* running_ = nullptr;
};

}  // namespace arenite::dem
