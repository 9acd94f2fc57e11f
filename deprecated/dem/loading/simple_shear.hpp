#pragma once
#ifndef __clang_analyzer__
#pragma GCC system_header
#endif

#include "dem/experiments/loading/simple_shear.hpp"
#include "deprecated/dem/step/mover.hpp"
#include "deprecated/leg_by_leg.hpp"

namespace arenite::dem {

template <int dim>
class [[deprecated("use shear_between_walls")]] SimpleShearTest : public LegByLeg<dim> {
 public:
  using Observer = std::function<void(const Sample<dim>&, double)>;

  explicit SimpleShearTest(const SimpleShearSettings& settings)
      : LegByLeg<dim>("simple_shear", "test", "shearing"), settings_(settings) {}

  bool advance(Specimen<dim> & specimen, Mover<dim> & mover, const Observer& observe) {
    SimulationMover<dim>& own = SimulationMover<dim>::of(mover);
    return this->run_leg(specimen, [&](Simulation<dim>& simulation) {
      const typename SimulationMover<dim>::Loan loan(own, simulation);
      const auto tell = [&] {
        own.sync();
        observe(simulation.sample(), settings_.shear_rate * simulation.stride_time());
      };
      shear_between_walls(simulation, settings_, strain_, {{.observe = tell}});
    });
  }

  [[nodiscard]] double strain() const {
    return strain_;
  }

 private:
  void keep_own(Kept & kept) override {
    kept.add("shear_strain", strain_);
  }

  SimpleShearSettings settings_;
  double strain_ = 0;
};

}  // namespace arenite::dem
