#pragma once

#include "dem/contact/network.hpp"
#include "dem/step/drive.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::postproc {

/// For each wall: NAME_force along its normal, and the components NAME_force_x, NAME_torque_z and
/// NAME_x of the grains' force and torque on it and of its point.
template <int dim>
void add_wall_results(Record& record, const dem::Specimen<dim>& specimen,
                      const std::vector<dem::Contact<dim>>& wall_contacts);

/// The same as columns.
template <int dim>
void add_wall_columns(TableRow& row, const dem::Specimen<dim>& specimen,
                      const dem::Sample<dim>& sample);

}  // namespace arenite::postproc
