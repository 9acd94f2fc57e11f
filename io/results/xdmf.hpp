#pragma once

// XDMF that points into stored meshes and maps. It is made from the HDF5 groups themselves, so
// the two cannot disagree.

#include <string>
#include <vector>

#include "io/files/hdf5.hpp"

namespace arenite::io {

/// A grid for each mesh under `meshes`, named prefix + its name. `file` is the HDF5 file's path
/// from the XDMF file.
std::string xdmf_meshes(const Group& meshes, const std::string& file, const std::string& prefix);
std::string xdmf_maps(const Group& maps, const std::string& file, const std::string& prefix);

struct XdmfFrame {
  double time = 0;
  std::string grids;
};

/// One grid that runs through the frames.
std::string xdmf_series(const std::vector<XdmfFrame>& frames);

std::string xdmf_document(const std::string& grids);

}  // namespace arenite::io
