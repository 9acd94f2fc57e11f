#pragma once

#include <vector>

#include "dem/specimen/specimen.hpp"

namespace arenite::postproc {

/// The flat slab across which a specimen has most plainly slipped.
template <int dim>
struct ShearBand {
  dem::Vector<dim> normal = dem::Vector<dim>::Unit(dim - 1);
  double offset = 0;     ///< m; of its middle from the cell's origin, along the normal
  double thickness = 0;  ///< m
  double contrast = 1;   ///< mean shear inside, over that outside
  bool slender =
      false;  ///< at most half as thick as the specimen is wide, as a barrel's waist is not

  /// rad from the horizontal, 0 to π/2.
  [[nodiscard]] double angle() const { return std::acos(std::min(std::abs(normal[dim - 1]), 1.0)); }
  /// Whether it is more than the best slab through a diffuse field.
  [[nodiscard]] bool stands_out() const { return contrast >= 2 && slender; }
};

/// Fits one slip inside a slab and another outside it, by least squares over the free grains and
/// over every direction, place and thickness. Slip is the simple shear along the slab's own plane,
/// so of two crossing bands the stronger is found, not their mean. In a periodic cell the band must
/// close on itself, and only the planes of the cell's lattice are tried.
template <int dim>
ShearBand<dim> find_shear_band(const dem::Specimen<dim>& specimen,
                               const std::vector<dem::Tensor<dim>>& deformation_gradients);

}  // namespace arenite::postproc
