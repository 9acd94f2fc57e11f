#pragma once

#include "continuum/materials/voigt.hpp"

namespace arenite::continuum {

/// Pa. In 2D, bulk = lambda + mu.
template <int dim>
struct IsotropicModuli {
  double bulk = 0;
  double shear = 0;

  double lambda() const { return bulk - 2 * shear / dim; }
  /// In 2D, that of the 3D solid which has these moduli in plane strain: (K - mu) / 2K.
  double poisson_ratio() const { return lambda() / (2 * (lambda() + shear)); }
};

/// Engineering constants in the plane of x and the vertical axis y, from the compliance.
struct OrthotropicConstants {
  double young_x = 0;    ///< Pa
  double young_y = 0;    ///< Pa
  double shear = 0;      ///< Pa
  double poisson_x = 0;  ///< -strain_y / strain_x under a stress along x
  double poisson_y = 0;  ///< -strain_x / strain_y under a stress along y

  /// r = t = 1 when isotropic; the response to a point force has two peaks when r < 0.
  double r() const { return young_x / 2 * (1 / shear - poisson_x / young_x - poisson_y / young_y); }
  double t() const { return young_x / young_y; }
};

template <int dim>
struct ElasticTensor {
  /// Pa; stress = voigt * strain. It may be unsymmetric, as under a pre-stress: the solvers take
  /// its symmetric part.
  VoigtMatrix<dim> voigt = VoigtMatrix<dim>::Zero();

  static ElasticTensor isotropic(double bulk, double shear);

  /// The projection on the isotropic tensors.
  IsotropicModuli<dim> isotropic_part() const;
  /// Distance from that projection over the tensor's own norm (Frobenius); 0 when isotropic.
  double anisotropy() const;
  OrthotropicConstants orthotropic_constants() const;
  /// Whether every strain stores energy.
  bool is_stable() const;
  /// Throws std::invalid_argument unless it is stable.
  VoigtMatrix<dim> stable_symmetric_part() const;
  /// 1/Pa; the inverse of the stable symmetric part.
  VoigtMatrix<dim> compliance() const;
};

}  // namespace arenite::continuum
