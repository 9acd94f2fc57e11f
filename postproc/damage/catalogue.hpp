#pragma once

// Tables and pictures of bonds and their breaks.

#include <span>

#include "dem/specimen/specimen.hpp"
#include "postproc/results/result_list.hpp"

namespace arenite::postproc {

inline const ResultList break_results{{"broken_bonds", "", "Bonds that broke in this stage"},
                                      {"released_energy", "J", "That they held as they broke"},
                                      {"{tension,compression,shear,bending,twist}_breaks", "",
                                       "Share of the breaks that this load did most to cause"}};

/// Adds the curve "events", a row for each break: the `leading` columns, then time, place, energy,
/// mode (1 tension, 2 compression, 3 shear, 4 bending, 5 twist) and the two grains, from 1. Adds
/// those results too.
template <int dim>
void add_event_catalogue(Record& record, std::span<const dem::BondBreak<dim>> breaks,
                         std::vector<Column> leading = {});

/// Adds the figure "bonds": the whole bonds, on grains coloured by how many of theirs are among
/// `breaks`.
template <int dim>
void add_bond_picture(Record& record, const dem::Specimen<dim>& specimen,
                      std::span<const dem::BondBreak<dim>> breaks = {});

}  // namespace arenite::postproc
