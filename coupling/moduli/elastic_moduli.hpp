#pragma once

#include "continuum/materials/elastic_tensor.hpp"
#include "dem/stiffness/stiffness.hpp"

namespace arenite::coupling {

/// Cauchy stress increment over strain increment, with no contact sliding.
template <int dim>
struct PackingModuli {
  continuum::ElasticTensor<dim> affine;   ///< every grain follows the cell, without turning
  continuum::ElasticTensor<dim> relaxed;  ///< the grains then find their balance again
};

/// Throws std::runtime_error, saying what to do, unless the specimen is periodic, bears a load and
/// rests to this tolerance: in dem::force_residual, and in the root of kinetic over elastic energy.
template <int dim>
void require_rest(const dem::Specimen<dim>& specimen, const dem::Network<dim>& network,
                  double tolerance);

/// For a periodic specimen at rest.
template <int dim>
PackingModuli<dim> packing_moduli(const dem::Specimen<dim>& specimen,
                                  const dem::Network<dim>& network, dem::SolverKind solver);

/// The relaxed moduli of the springs alone, without the forces that they carry. They are symmetric
/// and never unstable, so the specimen need not be quite at rest. Zero if it bears no load.
template <int dim>
continuum::ElasticTensor<dim> spring_moduli(const dem::Specimen<dim>& specimen);

/// m/s
struct WaveSpeeds {
  double pressure = 0;
  double shear = 0;
};

/// `density` is the packing's, voids included, in kg/m³.
template <int dim>
WaveSpeeds wave_speeds(const continuum::IsotropicModuli<dim>& moduli, double density) {
  return {std::sqrt((moduli.lambda() + 2 * moduli.shear) / density),
          std::sqrt(std::max(moduli.shear, 0.0) / density)};
}

}  // namespace arenite::coupling
