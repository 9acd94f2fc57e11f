#pragma once

#include <vector>

#include "dem/specimen/specimen.hpp"

namespace arenite::postproc {

/// The flat slab that best sets strongly sheared grains apart from the others.
template <int dim>
struct ShearBand {
  dem::Vector<dim> normal = dem::Vector<dim>::Unit(dim - 1);
  double offset = 0;     ///< m; of its middle from the cell's origin, along the normal
  double thickness = 0;  ///< m
  double contrast = 1;   ///< mean shear inside, over that outside
  double explained = 0;  ///< share of the shear's variance that the slab accounts for

  /// rad from the horizontal, 0 to π/2.
  [[nodiscard]] double angle() const { return std::acos(std::min(std::abs(normal[dim - 1]), 1.0)); }
  /// Whether it is more than the best slab through a diffuse field.
  [[nodiscard]] bool stands_out() const { return contrast >= 2 && explained >= 0.1; }
};

/// Fits one shear inside a slab and a smaller one outside it, by least squares over the free
/// grains and over every direction, place and thickness. In a periodic cell the band must close on
/// itself, so only the planes of the cell's lattice are tried.
template <int dim>
ShearBand<dim> find_shear_band(const dem::Specimen<dim>& specimen,
                               const std::vector<double>& shears);

}  // namespace arenite::postproc
