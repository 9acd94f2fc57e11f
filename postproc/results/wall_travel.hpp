#pragma once

#include <vector>

#include "dem/simulation/simulation.hpp"
#include "postproc/results/result_list.hpp"

namespace arenite::postproc {

inline const ResultList wall_travel_results{
    {"WALL_travel", "m", "Of a wall that moves, or of its belt, in the direction of that motion"},
    {"WALL_travel_force", "N", "With which the grains resist that, at the last sample"},
    {"WALL_turn", "rad", "Of a wall that spins"},
    {"WALL_turn_torque", "N m", "With which the grains resist that, at the last sample"}};

/// The curve `travel`: how far each moving wall has gone or turned since a simulation began, and
/// the force or torque that it takes.
template <int dim>
class WallTravel {
 public:
  /// Keeps its state in the simulation, which must outlive it.
  explicit WallTravel(const dem::Simulation<dim>& simulation);

  /// From the simulation's last sample.
  void add_row(Record& record) const;
  /// From the last row, with the figure.
  void add_results(Record& record) const;

 private:
  const dem::Simulation<dim>& simulation_;
  /// m; each wall's point and radius. A checkpoint without them gives no curve.
  std::vector<dem::Vector<dim + 1>> starts_;
  dem::Kept kept_;
};

}  // namespace arenite::postproc
