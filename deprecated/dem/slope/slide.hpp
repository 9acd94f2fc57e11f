#pragma once
#ifndef __clang_analyzer__
#pragma GCC system_header
#endif

#include "dem/experiments/slope/slide.hpp"
#include "deprecated/dem/container/procedure.hpp"
#include "deprecated/dem/slope/grip.hpp"
#include "deprecated/leg_by_leg.hpp"

namespace arenite::dem {

template <int dim>
class [[deprecated("use run_slide")]] Slide : public LegByLeg<dim> {
 public:
  using Observer = std::function<void(const Slide&, const SlideLeg<dim>&)>;

  Slide(const SlideSettings<dim>& settings, Observer observe)
      : LegByLeg<dim>("slide", "sliding", "sliding"),
        course_{settings},
        observe_(std::move(observe)) {}

  bool advance(Specimen<dim> & specimen) {
    return this->run_leg(specimen, [&](Simulation<dim>& simulation) {
      const auto tell = [&] {
        this->read(simulation);
        observe_(*this, course_.leg);
      };
      run_slide(simulation, course_, {{.end_leg = tell}});
    });
  }

  [[nodiscard]] const SlideCourse<dim>& course() const {
    return course_;
  }
  [[nodiscard]] const SlideState& state() const {
    return course_.state;
  }
  [[nodiscard]] const std::vector<Vector<dim>>& moves() const {
    return course_.moves;
  }
  [[nodiscard]] bool triggers_are_over() const {
    return course_.triggers_are_over();
  }
  [[nodiscard]] bool is_at_rest() const {
    return course_.is_at_rest();
  }

 private:
  void keep_own(Kept & kept) override {
    course_.keep(kept);
  }

  SlideCourse<dim> course_;
  Observer observe_;
};

}  // namespace arenite::dem
