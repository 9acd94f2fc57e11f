#pragma once

// Vertical stress (Pa, compression positive) under a vertical force on the surface, in the theories
// that do without elasticity. Points start at the load and their last axis is depth. Both come
// already smoothed by a horizontal Gaussian of standard deviation `width` (m, positive).

#include "continuum/materials/voigt.hpp"

namespace arenite::continuum {

/// The wave equation of a horizontal stress that is slope^2 times the vertical one (Gland 2003,
/// 5.4): two rays in 2D and a cone in 3D, at a radius of slope times depth.
template <int dim>
double hyperbolic_stress(double force, double slope, double width, const Vector<dim>& point);

/// The q-model's mean: a Gaussian of variance 2 * diffusivity (m) * depth along each axis.
template <int dim>
double diffusive_stress(double force, double diffusivity, double width, const Vector<dim>& point);

}  // namespace arenite::continuum
