#pragma once
#ifndef __clang_analyzer__
#pragma GCC system_header
#endif

#include "dem/simulation/evolution.hpp"
#include "deprecated/leg_by_leg.hpp"

namespace arenite::dem {

template <int dim>
class [[deprecated("use evolve")]] Evolution : public LegByLeg<dim> {
 public:
  struct Observer {
    std::function<void(const Sample<dim>&)> sample;
    std::function<void()> frame;
  };

  explicit Evolution(EvolutionSettings<dim> settings)
      : LegByLeg<dim>("evolve", "evolution", "stepping"), settings_(std::move(settings)) {}

  void advance(Specimen<dim> & specimen, const Observer& observer) {
    this->run_leg(specimen, [&](Simulation<dim>& simulation) {
      const auto sample = [&] {
        this->read(simulation);
        if (observer.sample) observer.sample(simulation.sample());
      };
      const auto frame = [&] {
        this->read(simulation);
        simulation.current_specimen();
        if (observer.frame) observer.frame();
      };
      evolve(simulation, settings_,
             {.observers = {at_even_marks(simulation, settings_, settings_.samples, sample),
                            at_even_marks(simulation, settings_, settings_.frames, frame)}});
    });
  }

  [[nodiscard]] double progress() const {
    Specimen<dim> none;
    Simulation<dim> simulation(none);
    simulation.state() = this->stepping_;
    simulation.clock() = this->clock_;
    return evolution_progress(simulation, settings_);
  }
  [[nodiscard]] const StepperState<dim>& state() const {
    return this->stepping_;
  }
  [[nodiscard]] double time_step() const {
    return this->clock_.time_step;
  }
  [[nodiscard]] double elapsed() const {
    return this->clock_.elapsed;
  }
  [[nodiscard]] double energy_error() const {
    return this->energy_error_;
  }

 private:
  EvolutionSettings<dim> settings_;
};

}  // namespace arenite::dem
