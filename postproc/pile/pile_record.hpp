#pragma once

#include "dem/contact/network.hpp"
#include "postproc/pile/pile_shape.hpp"
#include "postproc/results/record.hpp"

namespace arenite::postproc {

/// Adds a pile's angles, size, density and fabric, the curves "outline" and "sectors", and the
/// figures "pile" and "fabric". A `reference_angle`, in rad, is drawn from the apex. A standing bed
/// gets no angles, and nor does an upright sector.
template <int dim>
void record_pile(Record& record, const dem::Specimen<dim>& specimen,
                 const dem::Network<dim>& network, const PileShape<dim>& shape,
                 std::optional<double> reference_angle);

/// Adds `bond_number`, if there is gravity.
template <int dim>
void record_bond_number(Record& record, const dem::Specimen<dim>& specimen);

/// Adds `bridges`, `stretched_share`, `bridge_force` and `water_content`, and the figure "bridges".
template <int dim>
void record_bridges(Record& record, const dem::Specimen<dim>& specimen,
                    const dem::Network<dim>& network);

}  // namespace arenite::postproc
