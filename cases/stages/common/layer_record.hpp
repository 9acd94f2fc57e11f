#pragma once

#include "coupling/moduli/elastic_moduli.hpp"
#include "postproc/results/record.hpp"

namespace arenite::cases {

/// The results, the curve `layers` and the figure of moduli that were measured layer by layer.
template <int dim>
void add_layer_record(postproc::Record& record, const coupling::PackingModuli<dim>& moduli);

}  // namespace arenite::cases
