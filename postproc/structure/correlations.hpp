#pragma once

// Functions of distance, out to a range that is cut to half the narrowest periodic width. A large
// specimen is sampled, so that the cost grows only with the number of grains.

#include <vector>

#include "dem/contact/network.hpp"
#include "postproc/structure/order.hpp"

namespace arenite::postproc {

struct RadialFunction {
  std::vector<double> distance;  ///< m
  std::vector<double> values;    ///< NaN where no pair falls
};

/// g(r) of the centres: 1 for points at random. At open sides each pair is weighted by the chance
/// that its separation fits in the box of the centres.
template <int dim>
RadialFunction pair_distribution(const dem::Specimen<dim>& specimen, double range,
                                 double bin_width);

struct ForceCorrelation {
  RadialFunction function;  ///< ⟨f f'⟩ / ⟨f⟩² of contacts that far apart (Gland 2003, eq. 3.20)
  /// m; the last distance at which the function passes 1 by both 5 % of the variance of f / ⟨f⟩
  /// and 4 standard errors.
  double length = 0;
};

template <int dim>
ForceCorrelation force_correlation(const dem::Specimen<dim>& specimen,
                                   const dem::Network<dim>& network, double range,
                                   double bin_width);

/// The order of the contacts of all chosen grains within a distance of one of them, averaged over
/// them (Gland 2003, eq. 3.16). It stays at the crystal's value out to the size of a crystallite.
template <int dim>
RadialFunction radial_order(const dem::Specimen<dim>& specimen, const BondOrder& order,
                            const std::vector<bool>& chosen, double range, double bin_width);

}  // namespace arenite::postproc
