#pragma once

#include <vector>

#include "dem/experiments/container/sink.hpp"
#include "dem/experiments/container/source.hpp"
#include "dem/simulation/simulation.hpp"

namespace arenite::dem {

template <int dim>
struct FlowSettings {
  std::vector<SourceSettings<dim>> sources = {};
  std::vector<Sink<dim>> sinks = {};
  std::uint64_t seed = 0;
  double longest_leg = HUGE_VAL;  ///< s
};

/// Grains that come and go between the legs of a run: first the sinks take theirs, and then the
/// sources give. The specimen must have no membrane, and no part may hold a grain's index from one
/// leg to the next.
template <int dim>
class Flow {
 public:
  Flow(Simulation<dim>& simulation, const FlowSettings<dim>& settings);

  /// The Flow must outlive it.
  Edit edit();

  [[nodiscard]] const std::vector<Source<dim>>& sources() const { return sources_; }
  [[nodiscard]] const std::vector<Sink<dim>>& sinks() const { return sinks_; }
  /// By each sink.
  [[nodiscard]] const std::vector<Throughput>& taken() const { return taken_; }
  /// m, in the last leg that had grains.
  [[nodiscard]] double mean_diameter() const { return mean_diameter_; }

 private:
  void set_pace(Pace& pace);
  /// Returns the J that go with the grains.
  double drain();

  Simulation<dim>& simulation_;
  Specimen<dim>& specimen_;
  std::vector<Source<dim>> sources_;
  std::vector<Sink<dim>> sinks_;
  std::vector<Throughput> taken_;
  double longest_leg_;
  double mean_diameter_ = 0;
};

}  // namespace arenite::dem
