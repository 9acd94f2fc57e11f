#pragma once

#include "dem/specimen/specimen.hpp"
#include "postproc/results/record.hpp"

namespace arenite::postproc {

/// Adds `grains`, `mean_diameter` and `solid_fraction`, and `contacts`, `coordination` and
/// `pressure` unless the periodic cell is too narrow to have contacts.
template <int dim>
void add_specimen_results(Record& record, const dem::Specimen<dim>& specimen);

}  // namespace arenite::postproc
