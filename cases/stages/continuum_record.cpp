#include <fmt/format.h>

#include "cases/shared/body_meshes.hpp"
#include "cases/stages/continuum.hpp"
#include "continuum/body/fields.hpp"

namespace arenite::cases {
namespace {

template <int dim>
postproc::Table boundary_curve(const continuum::Body<dim>& body, const WatchedBoundary& boundary) {
  postproc::Table table{
      boundary.label, {{"load_factor", "", {}}, {"displacement", "m", {}}, {"pressure", "Pa", {}}}};
  for (int axis = 0; axis < dim; ++axis) {
    table.columns.push_back({fmt::format("displacement_{}", body_axes[axis]), "m", {}});
    table.columns.push_back({fmt::format("force_{}", body_axes[axis]), dim == 2 ? "N/m" : "N", {}});
  }
  for (const continuum::LoadStep<dim>& step : body.history()) {
    const continuum::BoundaryState<dim>& state = step.boundaries[boundary.condition];
    std::vector<double> row = {step.factor, state.normal_displacement, state.pressure};
    for (int axis = 0; axis < dim; ++axis)
      row.insert(row.end(), {state.displacement[axis], state.force[axis]});
    for (std::size_t i = 0; i < row.size(); ++i) table.columns[i].values.push_back(row[i]);
  }
  return table;
}

/// Pressure against inward displacement, unless the boundary moves mostly along itself.
template <int dim>
postproc::Panel boundary_panel(const continuum::BoundaryState<dim>& last,
                               const std::string& label) {
  using Kind = postproc::Layer::Kind;
  int axis = 0;
  if (last.displacement.cwiseAbs().maxCoeff(&axis) <= 2 * std::abs(last.normal_displacement)) {
    return {label,
            {"inward displacement (mm)", 1e-3},
            {"mean pressure (kPa)", 1e3},
            {{Kind::line, label, {{"x", "displacement"}, {"y", "pressure"}}}}};
  }
  const char name = body_axes[axis];
  return {label,
          {fmt::format("displacement along {} (mm)", name), 1e-3},
          {fmt::format("force along {} ({})", name, dim == 2 ? "kN/m" : "kN"), 1e3},
          {{Kind::line,
            label,
            {{"x", fmt::format("displacement_{}", name)}, {"y", fmt::format("force_{}", name)}}}}};
}

template <int dim>
void record_boundaries(const continuum::Body<dim>& body,
                       const std::vector<WatchedBoundary>& boundaries, postproc::Record& record) {
  postproc::Figure figure{
      "load", "Load against displacement", "Means over each loaded boundary.", {}};
  for (const WatchedBoundary& boundary : boundaries) {
    const postproc::Table& curve = record.tables.emplace_back(boundary_curve(body, boundary));
    for (std::size_t i = 1; i < curve.columns.size(); ++i) {
      const postproc::Column& column = curve.columns[i];
      record.results.push_back(
          {boundary.label + "_" + column.name, column.values.back(), column.unit,
           fmt::format("Last {} of this boundary", i == 1 ? "inward displacement" : column.name)});
    }
    record.results.push_back({boundary.label + "_peak_pressure",
                              peak_pressure(body, boundary.condition), "Pa",
                              "Largest mean pressure on this boundary"});
    if (!boundary.is_loaded) continue;
    figure.panels.push_back(
        boundary_panel(body.history().back().boundaries[boundary.condition], boundary.label));
  }
  if (!figure.panels.empty()) record.figures.push_back(figure);
}

postproc::Figure body_maps(const std::string& source, int dimension, const SectionPlane& plane,
                           bool has_yielded) {
  const int across = dimension == 2 ? 2 : plane.axis;
  const postproc::Axis x{fmt::format("{} (m)", across == 0 ? 'y' : 'x')};
  const postproc::Axis y{fmt::format("{} (m)", across == 2 ? 'y' : 'z')};
  postproc::Figure figure{"maps",
                          "Stress and plastic strain",
                          "Means over each cell at the last equilibrium. Compression is positive.",
                          {},
                          2};
  if (dimension == 3)
    figure.caption += fmt::format(" Cut at {} = {:.4g} m.", body_axes[across], plane.position);
  const auto add = [&](const std::string& title, const std::string& field,
                       const postproc::Axis& colour) {
    figure.panels.push_back(
        {title, x, y, {{postproc::Layer::Kind::mesh, source, {{"colour", field}}}}, colour});
  };
  add("Vertical stress", dimension == 2 ? "stress_yy" : "stress_zz", {"stress (kPa)", 1e3});
  add("Horizontal stress", "stress_xx", {"stress (kPa)", 1e3});
  add("Largest shear stress", "shear_stress", {"shear stress (kPa)", 1e3});
  if (has_yielded) add("Plastic shear strain", "plastic_strain", {"plastic strain", 1, true});
  return figure;
}

}  // namespace

template <int dim>
void record_body(const continuum::Body<dim>& body, const std::vector<WatchedBoundary>& boundaries,
                 const SectionPlane& plane, postproc::Record& record) {
  if (body.history().empty()) return;
  record_boundaries(body, boundaries, record);
  const auto [plastic, volume] = continuum::plastic_and_total_volume(body);
  record.results.insert(
      record.results.end(),
      {{"load_factor", body.history().back().factor, "", "Of the last equilibrium"},
       {"plastic_fraction", plastic / volume, "", "Share of the volume that has yielded"},
       {"residual", body.residual(), "", "Largest relative unbalance of any step"},
       {"unknowns", static_cast<double>(body.unknowns()), "", "Displacements solved for"},
       {"iterations", static_cast<double>(body.iterations()), "", "Newton iterations in all"},
       {"cut_steps", static_cast<double>(body.cut_steps()), "", "Steps that had to be halved"}});
  record.meshes.push_back(body_fields(body));
  if constexpr (dim == 3) {
    record.meshes.push_back(section_fields(
        continuum::cut_mesh(body.mesh(), plane.axis, plane.position), record.meshes.back()));
  }
  record.figures.push_back(body_maps(record.meshes.back().name, dim, plane, plastic > 0));
}

template void record_body<2>(const continuum::Body<2>&, const std::vector<WatchedBoundary>&,
                             const SectionPlane&, postproc::Record&);
template void record_body<3>(const continuum::Body<3>&, const std::vector<WatchedBoundary>&,
                             const SectionPlane&, postproc::Record&);

}  // namespace arenite::cases
