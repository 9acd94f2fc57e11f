#pragma once

// What the stage `multiscale` records.

#include "app/shared/body_record.hpp"
#include "coupling/multiscale/packing_material.hpp"
#include "postproc/deformation/deformation_maps.hpp"
#include "postproc/results/result_list.hpp"

namespace arenite::app {

inline const postproc::ResultList multiscale_results{
    history_results,
    {"unconverged_steps", "", "Steps that missed the tolerance after all cuts"},
    {"localisation", "",
     "Share of the shear strain in the most sheared fifth; 0.2 if it is uniform"},
    {"largest_shear_strain", "", "Of any packing"},
    {"damage", "", "Mean share of broken bonds"},
    {"largest_damage", "", "Of any packing"},
    {"single_peak_stress", "Pa", "Of the packing tested alone"},
    {"single_peak_strain", "", "Axial strain at that peak"},
    {"single_misfit", "", "Largest relative gap in axial stress up to that peak"},
    postproc::band_results};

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

}  // namespace arenite::app
