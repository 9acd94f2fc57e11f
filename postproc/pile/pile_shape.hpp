#pragma once

// The shape of a heap on a level floor. docs/pile.md defines each measure.

#include <numbers>
#include <optional>
#include <vector>

#include "dem/specimen/specimen.hpp"

namespace arenite::postproc {

/// rad. A steeper flank is a face that cohesion holds up, and no slope that grains came to rest on.
inline constexpr double steepest_repose = 75 * std::numbers::pi / 180;

/// A straight flank, with the distance from the axis as a function of the height, which stays
/// finite for an upright face.
struct Flank {
  double foot = 0;    ///< m from the axis, on the floor
  double run = 0;     ///< that it retreats for each unit of height
  double misfit = 0;  ///< m; the median distance of the outline from it

  [[nodiscard]] double reach_at(double height) const { return foot - run * height; }
  /// rad; over a right angle for an overhang.
  [[nodiscard]] double angle() const;
};

/// The left or the right half in 2D, and a wedge in 3D.
struct PileSector {
  std::vector<double> outline;  ///< m from the axis, at each of PileShape::levels; 0 above it
  std::optional<Flank> flank;   ///< none if the pile is too low
  double run_out = 0;           ///< m, from the axis to the outermost grain's far side
  double extreme_angle = 0;     ///< rad, from that grain's centre to the apex's

  [[nodiscard]] bool is_upright() const { return flank && flank->angle() > steepest_repose; }
};

template <int dim>
struct PileShape {
  /// By grain: whether it is in the largest cluster of grains that touch. The others are strays.
  std::vector<bool> in_pile;
  dem::Vector<dim> foot;       ///< m; on the floor, under that cluster's centre of mass
  double height = 0;           ///< m
  double stray_share = 0;      ///< of the mass
  std::vector<double> levels;  ///< m over the floor
  double fit_low = 0;          ///< m; the flanks are fitted between these heights
  double fit_high = 0;
  std::vector<PileSector> sectors;  ///< in 2D left, then right; in 3D anticlockwise from −x
  /// By area in 2D, and well inside the flanks; none if there is no such place.
  std::optional<double> solid_fraction;
  /// Whether it is a block and no heap, as most of its sectors are upright.
  bool standing = false;

  [[nodiscard]] bool has_flanks() const;
  [[nodiscard]] double upright_share() const;
};

/// `floor` is a height in m. `sectors` counts in 3D only. The specimen must have grains.
template <int dim>
PileShape<dim> measure_pile(const dem::Specimen<dim>& specimen, double floor, int sectors);

}  // namespace arenite::postproc
