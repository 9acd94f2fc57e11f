#pragma once

// Six-fold order of the contacts' directions: ψ6 in the plane (Gland 2003, eqs. 3.13 to 3.16) and
// Steinhardt's Q6 in space. Each is the length of the mean of a unit vector of harmonics.

#include <vector>

#include "dem/contact/network.hpp"

namespace arenite::postproc {

enum class Harmonics {
  psi6,  ///< cos 6θ and sin 6θ, of the direction in the x-y plane
  q6     ///< the 13 real spherical harmonics of degree 6
};

struct BondOrder {
  double global = 0;  ///< over all contacts
  double local = 0;   ///< the mean of `by_grain`
  /// The same with each grain's sum over the 6 or 12 contacts of the closest packing, not its own.
  double local_close_packed = 0;
  std::vector<double> by_grain;  ///< over a grain's own contacts; 0 without any
  Eigen::MatrixXd sums;          ///< of the harmonics of each grain's contacts, a column a grain
  std::vector<int> counts;       ///< of each grain's contacts
};

template <int dim>
BondOrder measure_order(const dem::Specimen<dim>& specimen, const dem::Network<dim>& network,
                        Harmonics harmonics);

}  // namespace arenite::postproc
