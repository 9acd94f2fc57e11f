#pragma once

#include "continuum/mesh/interpolation.hpp"
#include "coupling/overlap/blend.hpp"
#include "dem/specimen/specimen.hpp"

namespace arenite::coupling {

/// A contact with a grain that was left out.
template <int dim>
struct CutContact {
  dem::GrainIndex grain = 0;
  dem::Vector<dim> place;    ///< m, halfway between the centres
  dem::Vector<dim> force;    ///< N, on the grain that stays
  bool at_boundary = false;  ///< the body ends there, and not just the overlap
};

/// The grains of a coupled body, with the history of their contacts and bonds.
template <int dim>
struct GrainRegion {
  dem::Specimen<dim> specimen;
  std::vector<CutContact<dim>> cuts;
};

/// Repeats a periodic packing through space, and keeps the grains that are centred in the body and
/// in the core or the overlap. Those that the cut leaves too few contacts to stand are left out.
/// Throws std::invalid_argument if there are none, or too many to solve.
template <int dim>
GrainRegion<dim> cut_region(const dem::Specimen<dim>& packing,
                            const continuum::Interpolation<dim>& body, const Blend<dim>& blend);

}  // namespace arenite::coupling
