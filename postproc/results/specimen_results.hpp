#pragma once

#include "dem/contact/network.hpp"
#include "postproc/results/record.hpp"

namespace arenite::postproc {

/// Adds `grains`, `mean_diameter` and `solid_fraction`, and `contacts`, `coordination` and
/// `pressure` unless the periodic cell is too narrow to have contacts.
template <int dim>
void add_specimen_results(Record& record, const dem::Specimen<dim>& specimen);

/// The same, where the contacts are known.
template <int dim, class Contacts>
void add_specimen_results(Record& record, const dem::Specimen<dim>& specimen,
                          const dem::Network<dim, Contacts>& network);

}  // namespace arenite::postproc
