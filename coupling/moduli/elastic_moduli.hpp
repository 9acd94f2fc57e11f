#pragma once

#include "continuum/materials/elastic_tensor.hpp"
#include "dem/stiffness/stiffness.hpp"

namespace arenite::coupling {

/// Means over the part of a specimen whose moduli were measured.
template <int dim>
struct PackingState {
  double grains = 0;
  double solid_fraction = 0;
  double coordination = 0;
  double density = 0;                                  ///< kg/m³, voids included
  dem::Tensor<dim> stress = dem::Tensor<dim>::Zero();  ///< Pa
};

template <int dim>
struct LayerModuli {
  double low = 0;  ///< m, on the specimen's vertical axis
  double high = 0;
  continuum::ElasticTensor<dim> affine;
  continuum::ElasticTensor<dim> relaxed;
  PackingState<dim> state;
};

/// Cauchy stress increment over strain increment, with no contact sliding.
template <int dim>
struct PackingModuli {
  continuum::ElasticTensor<dim> affine;   ///< every grain follows the strain, without turning
  continuum::ElasticTensor<dim> relaxed;  ///< the grains then find their balance again
  PackingState<dim> state = {};
  std::vector<LayerModuli<dim>> layers = {};  ///< from the bottom up; none in a periodic cell
  bool lacks_prestress = false;  ///< its softening was left out, as some grains would buckle
};

/// Whether it is periodic along every axis and has no walls.
template <int dim>
bool is_periodic_packing(const dem::Specimen<dim>& specimen) {
  return specimen.cell.fully_periodic() && specimen.walls.empty();
}

/// Throws std::runtime_error, saying what to do, unless the specimen bears a load and rests to this
/// tolerance: in dem::force_residual, and in the root of kinetic over elastic energy.
template <int dim>
void require_balance(const dem::Specimen<dim>& specimen, const dem::Network<dim>& network,
                     double tolerance);

/// The same, and it must be a periodic packing.
template <int dim>
void require_rest(const dem::Specimen<dim>& specimen, const dem::Network<dim>& network,
                  double tolerance);

/// For any specimen at rest. One that is not a periodic packing is measured by layered_moduli.
template <int dim>
PackingModuli<dim> packing_moduli(const dem::Specimen<dim>& specimen,
                                  const dem::Network<dim>& network, dem::SolverKind solver,
                                  int layers = 0);

/// The same, but worked out only once while the program runs, and from one tile of a tiled packing.
/// `network` must be the specimen's own. The bits do not depend on what was asked before.
template <int dim>
PackingModuli<dim> remembered_moduli(const dem::Specimen<dim>& specimen,
                                     const dem::Network<dim>& network, dem::SolverKind solver,
                                     int layers = 0);

/// The relaxed moduli of the springs alone, without the forces that they carry. They are symmetric
/// and never unstable, so the specimen need not be quite at rest. Zero if it bears no load.
template <int dim>
continuum::ElasticTensor<dim> spring_moduli(const dem::Specimen<dim>& specimen);

/// The same to a few per cent, and rather too stiff, in a fraction of the time in 3D.
template <int dim>
continuum::ElasticTensor<dim> rough_spring_moduli(const dem::Specimen<dim>& specimen);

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
