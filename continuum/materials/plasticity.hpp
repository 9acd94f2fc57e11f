#pragma once

#include <cstdint>
#include <vector>

#include "continuum/materials/elastic_tensor.hpp"
#include "continuum/materials/material_point.hpp"

namespace arenite::continuum {

enum class Criterion : std::uint8_t {
  mohr_coulomb,
  drucker_prager,               ///< the cone that meets Mohr-Coulomb in triaxial compression
  drucker_prager_plane_strain,  ///< the cone with its collapse loads in associated plane strain
  elastic
};

/// The strength once a plastic strain is reached. That strain adds up sqrt(2) times the norm of the
/// deviator of each plastic increment, which in simple shear is the engineering shear strain.
struct Strength {
  double friction_angle = 0;   ///< rad
  double dilatancy_angle = 0;  ///< rad, at most the friction angle; equal for associated flow
  double cohesion = 0;         ///< Pa
  double plastic_strain = 0;
};

struct Elastoplastic {
  double young_modulus = 0;  ///< Pa
  double poisson_ratio = 0;
  Criterion criterion = Criterion::mohr_coulomb;
  /// By rising plastic strain; linear in between and constant beyond. One entry: no hardening.
  std::vector<Strength> strength = {};
  /// A solid with no third axis, as grains in a plane: its elastic constants are those of 2D, and
  /// only stresses in the plane can yield. Its stress zz reads as the mean of xx and yy.
  bool planar = false;

  /// Throws std::invalid_argument naming the faulty parameter.
  void validate() const;
  /// Those that give its lambda and mu.
  IsotropicModuli<3> moduli() const;
  /// A safe bound on -sin(friction) sin(dilatancy): compaction must not lower the pressure, and
  /// with it the strength, faster than flow lowers the stress.
  double compaction_limit() const;
};

/// Implicit return mapping in principal stresses, with its consistent tangent.
MaterialFactory elastoplastic_material(const Elastoplastic& law);

}  // namespace arenite::continuum
