#pragma once

// Stresses round a point force (N; in 2D a line force, N/m) of any direction. Coordinates start at
// the load, the last axis is depth, and compression is positive. The stress is given as zero at
// the load itself and above a free surface.

#include <functional>

#include "continuum/materials/elastic_tensor.hpp"

namespace arenite::continuum {

template <int dim>
using StressField = std::function<Tensor<dim>(const Vector<dim>&)>;

/// On an isotropic half plane.
StressField<2> flamant(const Vector<2>& force);

/// On a half plane of any anisotropy, orthotropy included.
StressField<2> anisotropic_half_plane(const Vector<2>& force, const ElasticTensor<2>& elasticity);

/// On an isotropic half space: Boussinesq's field, plus Cerruti's for the horizontal part.
StressField<3> boussinesq(const Vector<3>& force, const IsotropicModuli<3>& moduli);

/// Froehlich's radial field, which his concentration factor (above 2) draws towards the load's
/// axis. A factor of 3 gives the vertical stress of Boussinesq and Flamant, and 3 + n belongs to a
/// modulus that rises as depth to the power n.
template <int dim>
StressField<dim> froehlich(const Vector<dim>& force, double concentration);

/// Buried in an isotropic body without bounds.
template <int dim>
StressField<dim> kelvin(const Vector<dim>& force, const IsotropicModuli<dim>& moduli);

/// The field averaged along the horizontal axes by a Gaussian of standard deviation `width` (m).
/// Within a fifth of the width from the load's plane (a twentieth in 2D) the value is rough.
template <int dim>
StressField<dim> smoothed(StressField<dim> field, double width);

}  // namespace arenite::continuum
