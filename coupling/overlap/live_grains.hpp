#pragma once

#include "dem/contact/network.hpp"
#include "dem/step/drive.hpp"
#include "dem/stiffness/linear_network.hpp"

namespace arenite::coupling {

// The nonlinear half of a coupled body. Its free grains, the live ones, obey the whole contact law.
// The fixed ones are moved by the linear system, which also answers for the contacts among them.

template <int dim>
bool is_live(const dem::Specimen<dim>& specimen, dem::GrainIndex first, dem::GrainIndex second) {
  return !specimen.grains[first].fixed || !specimen.grains[second].fixed;
}

/// The contacts of the live grains.
template <int dim>
dem::Network<dim> live_network(const dem::Specimen<dim>& specimen);

/// What a network's contacts exert on each grain.
template <int dim>
std::vector<dem::Motion<dim>> contact_loads(const dem::Specimen<dim>& specimen,
                                            const dem::Network<dim>& network);

/// Carries every grain through its move, with the history of its contacts and bonds.
template <int dim>
void carry_grains(dem::Specimen<dim>& specimen, const std::vector<dem::Motion<dim>>& moves);

struct Settling {
  double steps = 0;
  std::vector<dem::GrainIndex> runaways;  ///< which their applied force drove off; it ends there
};

/// Lets the live grains seek their rest for a while, or until dem::Sample::residual is under the
/// tolerance and no bond is fading.
template <int dim>
Settling settle_grains(const std::vector<dem::AppliedForce<dim>>& forces, double tolerance,
                       dem::Specimen<dim>& specimen);

}  // namespace arenite::coupling
