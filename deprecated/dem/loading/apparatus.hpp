#pragma once
#ifndef __clang_analyzer__
#pragma GCC system_header
#endif

#include "dem/experiments/loading/triaxial_cell.hpp"
#include "deprecated/dem/step/mover.hpp"

namespace arenite::dem {

template <int dim>
class [[deprecated("use TriaxialCell")]] Apparatus {
 public:
  Apparatus(Specimen<dim> & specimen, Mover<dim> & mover, ApparatusState & state, LegPlan plan,
            bool remake = false)
      : mover_(SimulationMover<dim>::of(mover)), cell_(mover_.open(specimen), state) {
    cell_.remakes_membrane = remake;
    timing_ = mover_.begin(plan, {cell_.control()});
  }

  [[nodiscard]] const LegTiming& timing() const {
    return timing_;
  }
  [[nodiscard]] const Reading& reading() const {
    return cell_.reading();
  }
  [[nodiscard]] double modulus() const {
    return cell_.modulus();
  }
  [[nodiscard]] double sound_time() const {
    return cell_.sound_time();
  }

  void stride(const Command& command) {
    cell_.command = command;
    mover_.stride();
  }
  void finish() {
    mover_.end_leg();
  }

 private:
  SimulationMover<dim>& mover_;
  TriaxialCell<dim> cell_;
  LegTiming timing_;
};

}  // namespace arenite::dem
