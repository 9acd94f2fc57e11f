#pragma once

#include <vector>

#include "dem/contact/network.hpp"

namespace arenite::postproc {

/// Runs of nearly collinear contacts. Each contact is in at most one.
struct Chains {
  std::vector<int> length_at;  ///< for each contact, the contacts in its chain; 0 if it is too weak
  std::vector<double> counts;  ///< of the chains of 1, 2, 3... contacts
  double mean_length = 0;      ///< in contacts, of the chains of 3 or more
  double share = 0;            ///< of all contacts, those in chains of 3 or more
};

/// Two contacts of a grain are linked if both carry `least_force` times the mean normal force,
/// each is the other's straightest way on, and they turn by less than `largest_turn` (rad).
template <int dim>
Chains find_chains(const dem::Network<dim>& network, std::size_t grains, double largest_turn,
                   double least_force);

}  // namespace arenite::postproc
