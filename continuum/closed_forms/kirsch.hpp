#pragma once

#include "continuum/materials/voigt.hpp"

namespace arenite::continuum {

/// A round hole at the origin of an endless isotropic plate (Kirsch, 1898).
struct KirschHole {
  double radius = 0;                      ///< m
  Tensor<2> far = Tensor<2>::Zero();      ///< Pa, the stress far away
  Tensor<2> filling = Tensor<2>::Zero();  ///< Pa, a stress in the hole that bears on its wall

  /// A stress in the radial and the hoop direction of a place.
  static Tensor<2> polar(const Tensor<2>& stress, const Vector<2>& place) {
    const Vector<2> out = place.normalized();
    Tensor<2> axes;
    axes << out[0], -out[1], out[1], out[0];
    return axes.transpose() * stress * axes;
  }

  /// Pa, in those directions.
  [[nodiscard]] Tensor<2> polar_stress(const Vector<2>& place) const {
    const Tensor<2> load = polar(far - filling, place);
    const double mean = load.trace() / 2;
    const double excess = load(0, 0) - mean;
    const double near = radius * radius / place.squaredNorm();
    const double shear = load(0, 1) * (1 + 2 * near - 3 * near * near);
    Tensor<2> stress;
    stress << mean * (1 - near) + excess * (1 - 4 * near + 3 * near * near), shear, shear,
        mean * (1 + near) - excess * (1 + 3 * near * near);
    return stress + polar(filling, place);
  }
};

}  // namespace arenite::continuum
