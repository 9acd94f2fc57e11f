#pragma once

// Packings in SI units, with all the digits of each number.

#include <iosfwd>

#include "io/formats/foreign_packing.hpp"

namespace arenite::io {

/// For atom style sphere. The packing has densities, a whole box and ids that LAMMPS takes. The box
/// grows to hold all grains, and its tilts shrink to the half length that LAMMPS allows.
void write_lammps_data(std::ostream& stream, const ForeignPacking& packing);

/// A header and a row for each grain, without the box.
void write_packing_csv(std::ostream& stream, const ForeignPacking& packing);

/// A VTK unstructured grid with a vertex for each grain.
void write_packing_vtu(std::ostream& stream, const ForeignPacking& packing);

}  // namespace arenite::io
