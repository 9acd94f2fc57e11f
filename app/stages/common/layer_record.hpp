#pragma once

#include "coupling/moduli/elastic_moduli.hpp"
#include "postproc/results/result_list.hpp"

namespace arenite::app {

inline const postproc::ResultList layer_results{
    {"layers", "", "In which the moduli were measured"},
    {"measured_grains", "", "In those layers, clear of the surface"},
    {"stiffness_exponent", "", "The vertical modulus rises as this power of the vertical stress"}};

/// The results, the curve `layers` and the figure of moduli that were measured layer by layer.
template <int dim>
void add_layer_record(postproc::Record& record, const coupling::PackingModuli<dim>& moduli);

}  // namespace arenite::app
