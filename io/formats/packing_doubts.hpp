#pragma once

// What is assumed of loaded grains, and what about them is hard to believe.

#include <functional>

#include "io/formats/load.hpp"

namespace arenite::io {

/// Where a file gives a grain: "beads.data:12".
using GrainPlace = std::function<std::string(std::size_t grain)>;

/// Notes units that were assumed, and warns of sizes and densities that no real grains have. The
/// specimen has the packing's grains with the file's masses, and the case's materials.
template <int dim>
void doubt_units(Loaded<dim>& loaded, const ForeignPacking& packing, const ReadSettings& settings);

/// Warns of a stored specimen's size, and of its materials if these are kept.
template <int dim>
void doubt_stored_values(Loaded<dim>& loaded, bool keeps_materials, const std::string& file);

/// What may be behind grains that lie inside each other.
template <int dim>
struct OverlapSuspects {
  std::string guess = {};                ///< as in ForeignPacking
  std::array<bool, dim> closed_sides{};  ///< periodic, though the file does not say so
  bool is_stored = false;                ///< then those sides are known to have been open
};

/// Wrong units, a radius for a diameter, a wrong box or a wall taken for a periodic side all show
/// as grains inside each other. Warns, or throws std::invalid_argument where there is no doubt.
template <int dim>
void check_overlaps(Loaded<dim>& loaded, const std::string& file, const GrainPlace& place,
                    const OverlapSuspects<dim>& suspects);

/// The open cell that just holds the grains.
template <int dim>
dem::Cell<dim> cell_round_grains(const dem::Specimen<dim>& specimen);

}  // namespace arenite::io
