#pragma once

// Running a body in a stage, and recording it.

#include "app/shared/body_keys.hpp"
#include "continuum/body/body.hpp"
#include "postproc/results/result_list.hpp"

namespace arenite::app {

/// Solves with progress and checkpoints, from the stage's checkpoint if that holds "body". `kept`
/// goes into each checkpoint too; `stepped` is called before one is offered, and may change it.
template <int dim>
void solve_body(continuum::Body<dim>& body, Context<dim>& context, const SavedState& kept = {},
                const std::function<void()>& stepped = {});

inline const postproc::ResultList boundary_results{
    {"LABEL_displacement", "m", "Of this boundary at the end, inwards"},
    {"LABEL_displacement_I", "m", "Likewise, along an axis"},
    {"LABEL_force_I", "varies", "On it at the end, in N, or in 2D in N/m"},
    {"LABEL_pressure", "Pa", "Its mean pressure at the end"},
    {"LABEL_peak_pressure", "Pa", "The largest"}};

inline const postproc::ResultList history_results{
    {"confining_pressure", "Pa", "On the sides"},
    {"peak_stress", "Pa", "Axial stress at the peak"},
    {"peak_deviator_stress", "Pa", "Axial less lateral stress at the peak"},
    {"peak_strain", "", "Axial strain at the peak"},
    {"axial_strain", "", "At the end"},
    {"axial_stress", "Pa", "At the end"},
    {"volumetric_strain", "", "At the end; dilation is negative"},
    {"load_factor", "", "Of the last equilibrium"},
    {"residual", "", "Largest relative unbalance of any step"},
    {"unknowns", "", "Displacements solved for"},
    {"iterations", "", "Iterations in all"},
    {"cut_steps", "", "Steps that had to be halved"},
    boundary_results};

inline const postproc::ResultList body_results{
    history_results, {"plastic_fraction", "", "Share of the volume that has yielded"}};

inline Placeholders boundary_labels(const std::vector<WatchedBoundary>& boundaries) {
  Placeholders known{{"LABEL", {}}};
  for (const WatchedBoundary& boundary : boundaries) known["LABEL"].insert(boundary.label);
  return known;
}

/// Each watched boundary's curve and results, and the figure "load".
template <int dim>
void record_boundaries(const std::vector<continuum::LoadStep<dim>>& history,
                       const std::vector<WatchedBoundary>& boundaries, postproc::Record& record);

/// Those, a specimen's table and figure "curve" with its peak,
/// and the solver's counts. The body must have come to rest.
template <int dim>
void record_history(const continuum::Body<dim>& body, const BodyKeys<dim>& keys,
                    postproc::Record& record);

/// One panel of a figure of maps.
struct FieldMap {
  std::string title;
  std::string field;  ///< of the cells
  postproc::Axis colour;
};

/// A map of a material's field, on an axis that suits it.
FieldMap field_map(const continuum::PointField& field);

/// Adds `fields`, which lie on `mesh`, and returns the figure "maps" of them, without a title. In
/// 3D it is drawn on the mesh "section".
template <int dim>
postproc::Figure& record_maps(const continuum::Mesh<dim>& mesh, postproc::Mesh fields,
                              const SectionPlane& plane, const std::vector<FieldMap>& maps,
                              postproc::Record& record);

/// `band_contrast`, and `band_angle` and `band_thickness` if a band stands out.
template <int dim>
void record_band(const continuum::Body<dim>& body, postproc::Record& record);

/// The history, and maps of the stress, the plastic strain and the material's own fields at the
/// last equilibrium, if there is one.
template <int dim>
void record_body(const continuum::Body<dim>& body, const BodyKeys<dim>& keys,
                 postproc::Record& record);

/// Pa: the boundary's mean pressure of largest size.
template <int dim>
double peak_pressure(const std::vector<continuum::LoadStep<dim>>& history, std::size_t condition) {
  double peak = 0;
  for (const continuum::LoadStep<dim>& step : history) {
    const double pressure = step.boundaries[condition].pressure;
    if (std::abs(pressure) > std::abs(peak)) peak = pressure;
  }
  return peak;
}

}  // namespace arenite::app
