#pragma once

// Tables and pictures of bonds and their breaks.

#include <span>

#include "dem/specimen/specimen.hpp"
#include "postproc/results/record.hpp"

namespace arenite::postproc {

/// Adds the curve "events", a row for each break: the `leading` columns, then time, place, energy,
/// mode (1 tension, 2 compression, 3 shear, 4 bending, 5 twist) and the two grains, from 1. Adds
/// the results broken_bonds, released_energy and the share of each mode that occurs.
template <int dim>
void add_event_catalogue(Record& record, std::span<const dem::BondBreak<dim>> breaks,
                         std::vector<Column> leading = {});

/// Adds the figure "bonds": the whole bonds, on grains coloured by how many of theirs are among
/// `breaks`.
template <int dim>
void add_bond_picture(Record& record, const dem::Specimen<dim>& specimen,
                      std::span<const dem::BondBreak<dim>> breaks = {});

}  // namespace arenite::postproc
