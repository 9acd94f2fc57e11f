#pragma once

#include <vector>

#include "dem/specimen/specimen.hpp"
#include "io/files/hdf5.hpp"
#include "postproc/results/mesh.hpp"

namespace arenite::io {

/// "grains": points with radius, velocity, spin, rotation and material.
template <int dim>
postproc::Mesh grain_mesh(const dem::Specimen<dim>& specimen);

/// What ParaView shows of a specimen: first the grains, then "contacts", lines with forces, then
/// "breaks", "membrane" and "walls" if there are any.
template <int dim>
std::vector<postproc::Mesh> specimen_meshes(const dem::Specimen<dim>& specimen);

/// The same, each in a group of its name, without ever holding all in memory.
template <int dim>
void write_specimen_meshes(const Group& group, const dem::Specimen<dim>& specimen);

}  // namespace arenite::io
