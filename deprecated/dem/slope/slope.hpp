#pragma once
#ifndef __clang_analyzer__
#pragma GCC system_header
#endif

#include "dem/experiments/slope/slope.hpp"
#include "deprecated/dem/slope/moulding.hpp"

namespace arenite::dem {

template <int dim>
class [[deprecated("use settle_slope")]] SlopeSettling : public LegByLeg<dim> {
 public:
  SlopeSettling(const SlopeSettings& settings, std::uint64_t seed)
      : LegByLeg<dim>("slope", "settling", "settling"), settings_(settings), seed_(seed) {}

  bool advance(Specimen<dim> & specimen) {
    return this->run_leg(specimen, [&](Simulation<dim>& simulation) {
      settlement_ = settle_slope(simulation, settings_, seed_);
    });
  }
  /// Once the slope is at rest.
  [[nodiscard]] double settlement() const {
    return settlement_;
  }

 private:
  const SlopeSettings& settings_;
  std::uint64_t seed_;
  double settlement_ = 0;
};

}  // namespace arenite::dem
