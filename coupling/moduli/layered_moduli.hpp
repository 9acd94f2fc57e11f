#pragma once

#include <optional>

#include "coupling/moduli/elastic_moduli.hpp"

namespace arenite::coupling {

/// For a specimen at rest of any shape. Its outermost grains, and those that touch a wall or are
/// fixed, follow each unit strain. Stress and strain are measured clear of them, in `layers` level
/// layers of equally many grains; 0 takes as many as the specimen allows. Throws
/// std::invalid_argument if it has no room for so many.
template <int dim>
PackingModuli<dim> layered_moduli(const dem::Specimen<dim>& specimen,
                                  const dem::Network<dim>& network, dem::SolverKind solver,
                                  int layers);

/// The power of the vertical stress as which the layers' vertical modulus rises. Nothing unless
/// that stress varies by half.
template <int dim>
std::optional<double> stiffness_exponent(const std::vector<LayerModuli<dim>>& layers);

}  // namespace arenite::coupling
