#pragma once

#include <vector>

#include "dem/contact/network.hpp"
#include "postproc/results/mesh.hpp"

namespace arenite::postproc {

/// What ParaView shows of a specimen: first "grains", points with radius, velocity, spin, rotation
/// and material, then "contacts", lines with forces, then "membrane" and "walls" if there are any.
template <int dim>
std::vector<Mesh> specimen_meshes(const dem::Specimen<dim>& specimen,
                                  const dem::Network<dim>& network);

}  // namespace arenite::postproc
