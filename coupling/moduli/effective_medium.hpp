#pragma once

#include "continuum/materials/elastic_tensor.hpp"
#include "dem/laws/pair_law.hpp"

namespace arenite::coupling {

/// Equal grains whose contacts point every way and all carry the same force.
template <int dim>
struct EffectiveMedium {
  dem::PairLaw law;
  double radius = 0;     ///< m
  double thickness = 1;  ///< m; in 2D only
  double pressure = 0;   ///< Pa
  /// The plain theory takes those of a frictionless packing at jamming.
  double coordination = 2 * dim;
  double solid_fraction = dim == 2 ? 0.84 : 0.64;

  /// Under an affine strain. With n contacts per volume and a diameter d,
  /// K = n d² kₙ / dim² and μ = n d² (kₙ + dim kₜ / 2) / (dim (dim + 2)).
  [[nodiscard]] continuum::IsotropicModuli<dim> moduli() const;
};

}  // namespace arenite::coupling
