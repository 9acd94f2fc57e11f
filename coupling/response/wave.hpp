#pragma once

#include <functional>
#include <vector>

#include "coupling/response/grain_response.hpp"

namespace arenite::coupling {

/// The change of stress after a force is switched on at a buried source, as a mean over sources.
struct Wave {
  std::vector<double> times;  ///< s
  std::vector<Section> maps;  ///< one at each time; rows are at whole diameters from the source
  /// Rad about the section's normal, by grain, for the first source at half time.
  std::vector<double> rotations;

  /// The vertical stress in time at the grid point nearest to a place.
  [[nodiscard]] std::vector<double> trace(double x, double depth) const;
  /// When the vertical stress straight below the source first reaches half its peak.
  [[nodiscard]] double arrival_time(double depth) const;
  /// The slope of depth against arrival time, over the rows between two depths.
  [[nodiscard]] double front_speed(double from_depth, double to_depth) const;
  /// The largest vertical stress at a place while a front of this speed passes.
  [[nodiscard]] double first_arrival(double x, double depth, double speed) const;
};

/// Follows each source until a front of `speed` (m/s) has passed the far ends of the deepest
/// profile. Throws std::invalid_argument if an echo would get back to the depths before the front
/// has passed them.
template <int dim>
Wave follow_wave(const GrainSlab<dim>& slab, const PointLoad<dim>& load, double speed,
                 int snapshots, const std::function<void(double)>& report = {});

}  // namespace arenite::coupling
