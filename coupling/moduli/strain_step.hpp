#pragma once

#include <functional>
#include <vector>

#include "coupling/moduli/elastic_moduli.hpp"

namespace arenite::coupling {

/// Stress over strain (Pa) as it relaxes after a sudden small strain.
struct RelaxationCurve {
  std::vector<double> time;  ///< s
  std::vector<double> bulk;
  std::vector<double> shear;  ///< the mean over all the independent shears
};

/// Strains copies of a resting periodic specimen by `strain` in one step, and lets them settle
/// under true dynamics with sliding, in a drag that damps the cell's slowest shear wave critically.
/// `expected` only sets that drag. Throws std::runtime_error if a copy does not settle.
template <int dim>
RelaxationCurve relax_after_strain_step(const dem::Specimen<dim>& specimen, double strain,
                                        const continuum::IsotropicModuli<dim>& expected,
                                        const std::function<void(double)>& report);

}  // namespace arenite::coupling
