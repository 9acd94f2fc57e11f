#pragma once
#ifndef __clang_analyzer__
#pragma GCC system_header
#endif

#include "dem/experiments/loading/triaxial.hpp"
#include "deprecated/dem/loading/apparatus.hpp"
#include "deprecated/leg_by_leg.hpp"

namespace arenite::dem {

template <int dim>
class [[deprecated("use run_triaxial")]] TriaxialTest : public LegByLeg<dim> {
 public:
  using Observer = std::function<void(const Reading&, bool at_target)>;

  TriaxialTest(TriaxialSettings settings, const Specimen<dim>& specimen)
      : LegByLeg<dim>("triaxial", "test", "shearing"),
        course_(TriaxialCourse::begin(settings, specimen)) {}

  bool advance(Specimen<dim> & specimen, Mover<dim> & mover, const Observer& observe) {
    SimulationMover<dim>& own = SimulationMover<dim>::of(mover);
    return this->run_leg(specimen, [&](Simulation<dim>& simulation) {
      const typename SimulationMover<dim>::Loan loan(own, simulation);
      const auto tell = [&] {
        own.sync();
        observe(course_.now, course_.is_landmark);
      };
      run_triaxial(simulation, course_,
                   {.pace = own.pace_of({}), .observers = {{.observe = tell}}});
    });
  }

  [[nodiscard]] const TriaxialCourse& course() const {
    return course_;
  }
  [[nodiscard]] double axial_strain(const Reading& now) const {
    return course_.axial_strain(now);
  }
  [[nodiscard]] double volumetric_strain(const Reading& now) const {
    return course_.volumetric_strain(now);
  }
  [[nodiscard]] double travel() const {
    return course_.travel;
  }
  [[nodiscard]] bool waiting() const {
    return course_.pause.holds();
  }
  [[nodiscard]] int branch() const {
    return course_.branch;
  }
  [[nodiscard]] double planned_travel(int cycles) const {
    return course_.planned_travel(cycles);
  }
  [[nodiscard]] double progress() const {
    return course_.progress();
  }
  [[nodiscard]] const TriaxialSettings& settings() const {
    return course_.settings;
  }
  [[nodiscard]] const ApparatusState& apparatus() const {
    return course_.apparatus;
  }

 private:
  void keep_own(Kept & kept) override {
    course_.keep(kept);
  }

  TriaxialCourse course_;
};

}  // namespace arenite::dem
