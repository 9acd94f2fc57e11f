#pragma once

#include "dem/contact/network.hpp"
#include "postproc/results/result_list.hpp"

namespace arenite::postproc {

inline const ResultList specimen_results{
    {"grains", "", "Number of grains"},
    {"mean_diameter", "m", "Mean diameter, by number"},
    {"solid_fraction", "", "Share of the cell that grains fill, overlaps counted twice"},
    {"contacts", "", "Pairs of grains that touch"},
    {"coordination", "", "Contacts per grain, every grain counted"},
    {"pressure", "Pa", "Mean stress of the contacts, over the cell"}};

/// Adds them, without the last three if the periodic cell is too narrow to have contacts.
template <int dim>
void add_specimen_results(Record& record, const dem::Specimen<dim>& specimen);

/// The same, where the contacts are known.
template <int dim, class Contacts>
void add_specimen_results(Record& record, const dem::Specimen<dim>& specimen,
                          const dem::Network<dim, Contacts>& network);

}  // namespace arenite::postproc
