#pragma once

// What the stage `multiscale` records.

#include "cases/shared/body_record.hpp"
#include "coupling/multiscale/packing_material.hpp"

namespace arenite::cases {

/// Adds the last step's row to the table "convergence", with the means of the packings.
template <int dim>
void log_multiscale_step(const continuum::Body<dim>& body, postproc::Record& record);

/// Curves, results and maps of the last equilibrium. The body must have come to rest.
template <int dim>
void record_multiscale(const continuum::Body<dim>& body, const BodyKeys<dim>& keys,
                       postproc::Record& record);

/// Sets the packing tested alone beside the specimen's table and figure "curve".
void record_single_packing(const coupling::SinglePackingCurve& single, postproc::Record& record);

/// The grains and contacts of the points that were nearest to these places at first, or without
/// any, of the most and the least sheared point.
template <int dim>
void record_probes(const continuum::Body<dim>& body, const coupling::PackingMaterial<dim>& material,
                   const std::vector<dem::Vector<dim>>& places, postproc::Record& record);

/// The mesh "point_grains": each packing, shrunk into the place of its point.
template <int dim>
void record_all_grains(const continuum::Body<dim>& body,
                       const coupling::PackingMaterial<dim>& material, postproc::Record& record);

}  // namespace arenite::cases
