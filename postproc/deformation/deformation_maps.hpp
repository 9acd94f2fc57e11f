#pragma once

#include "dem/contact/network.hpp"
#include "postproc/deformation/local_strain.hpp"
#include "postproc/results/result_list.hpp"

namespace arenite::postproc {

inline const ResultList band_results{
    {"band_contrast", "", "Shear strain in the best slab, over that outside it"},
    {"band_angle", "deg", "Of the shear band, from the horizontal"},
    {"band_thickness", "m", "Of the shear band"}};

/// Adds the figure "deformation", with maps of local shear, rotation, velocity and sliding
/// contacts; the mesh "deformation" for ParaView; `band_contrast`; and `band_angle` and
/// `band_thickness` if a band stands out. `since` ends the caption's sentence: "since the peak".
template <int dim>
void add_deformation_maps(Record& record, const dem::Specimen<dim>& specimen,
                          const dem::Network<dim>& network, const Configuration<dim>& before,
                          const std::string& since);

}  // namespace arenite::postproc
