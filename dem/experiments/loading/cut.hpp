#pragma once

#include <optional>

#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

enum class Sides { membrane, periodic, walls };
enum class CutShape { cylinder, box };
enum class PlatenKind {
  rough,       ///< a layer of the packing's own grains, fixed
  smooth,      ///< a plane without friction
  frictional,  ///< a plane with the grains' friction
  none         ///< the ends stay periodic
};

struct CutSettings {
  Sides sides = Sides::membrane;
  CutShape shape = CutShape::cylinder;  ///< in 2D both are a rectangle
  PlatenKind platens = PlatenKind::rough;
  /// m. A size that is left out follows from the other, or is the largest that the packing holds.
  std::optional<double> width = {};
  std::optional<double> height = {};
  double aspect_ratio = 2;             ///< height over width
  double bore_ratio = 0;               ///< the bore's diameter over the width; 3D only
  double pressure = 0;                 ///< Pa, on the membrane
  double inner_share = 1;              ///< as in Membrane
  double probe_radius = 1;             ///< in Sauter mean diameters
  bool horizontal = false;             ///< as in Membrane
  int wall_material = rigid_material;  ///< of the platens and the side walls
  bool smooth_sides = true;
};

/// Cuts a specimen from the middle of a packing, with the history of its contacts, and gives it
/// platens and its sides in place of any walls. A periodic packing is repeated as far as needed.
/// Periodic sides keep the cell's own width. Throws std::invalid_argument if the shape does not fit
/// or holds too few grains.
template <int dim>
Specimen<dim> cut_specimen(const Specimen<dim>& packing, const CutSettings& settings);

/// Readies a specimen for a test with bare sides. It loses any membrane or side walls, and gets
/// plane platens unless it has some. Smooth shields, half its size away, hold back what flies off.
/// Throws std::invalid_argument if it is periodic, or has walls but no platens.
template <int dim>
void bare_sides(Specimen<dim>& specimen, PlatenKind plates);

}  // namespace arenite::dem
