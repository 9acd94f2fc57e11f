#pragma once

// Running a body in a stage, and recording it.

#include "cases/shared/body_keys.hpp"
#include "continuum/body/body.hpp"

namespace arenite::cases {

/// Solves with progress and checkpoints, from the stage's checkpoint if that holds "body". `kept`
/// goes into each checkpoint too; `stepped` is called before one is offered, and may change it.
template <int dim>
void solve_body(continuum::Body<dim>& body, Context<dim>& context, const SavedState& kept = {},
                const std::function<void()>& stepped = {});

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

}  // namespace arenite::cases
