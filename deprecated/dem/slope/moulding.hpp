#pragma once
#ifndef __clang_analyzer__
#pragma GCC system_header
#endif

#include "dem/experiments/slope/moulding.hpp"
#include "deprecated/dem/container/procedure.hpp"
#include "deprecated/leg_by_leg.hpp"

namespace arenite::dem {

template <int dim>
class [[deprecated("use mould_grains")]] Moulding : public LegByLeg<dim> {
 public:
  Moulding(Mould mould, std::uint64_t seed)
      : LegByLeg<dim>("slope", "packing", "packing"), mould_(std::move(mould)), seed_(seed) {}

  bool advance(Specimen<dim> & specimen) {
    return this->run_leg(specimen, [&](Simulation<dim>& simulation) {
      factor_ = mould_grains(simulation, mould_, seed_);
    });
  }
  [[nodiscard]] double size_factor() const {
    return factor_.value_or(this->named("scale", 1));
  }

 private:
  Mould mould_;
  std::uint64_t seed_;
  std::optional<double> factor_;
};

}  // namespace arenite::dem
