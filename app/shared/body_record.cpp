#include "app/shared/body_record.hpp"

#include <fmt/format.h>

#include <cctype>
#include <span>

#include "app/shared/body_meshes.hpp"
#include "continuum/body/fields.hpp"
#include "postproc/deformation/deformation_maps.hpp"
#include "postproc/deformation/shear_band.hpp"
#include "postproc/pictures/pictures.hpp"
#include "postproc/results/angles.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::app {
namespace {

template <int dim>
postproc::Table boundary_curve(const std::vector<continuum::LoadStep<dim>>& history,
                               const WatchedBoundary& boundary) {
  postproc::Table table{
      boundary.label, {{"load_factor", "", {}}, {"displacement", "m", {}}, {"pressure", "Pa", {}}}};
  for (int axis = 0; axis < dim; ++axis) {
    table.columns.push_back({fmt::format("displacement_{}", body_axes[axis]), "m", {}});
    table.columns.push_back({fmt::format("force_{}", body_axes[axis]), dim == 2 ? "N/m" : "N", {}});
  }
  for (const continuum::LoadStep<dim>& step : history) {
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

/// As in the laboratory, the force beyond the confining pressure's acts on the mean cross-section.
template <int dim>
void record_specimen_curve(const continuum::Body<dim>& body, const BodyKeys<dim>& keys,
                           postproc::Record& record) {
  const auto [low, high] = body.mesh().bounds();
  const double height = (high - low)[dim - 1];
  const double mesh_volume = continuum::plastic_and_total_volume(body)[1];
  const double pressure = keys.confining_pressure.value_or(0);
  const double first_volume = body.history().front().volume;
  double peak_size = -1;
  double peak_deviator = 0;
  double peak_strain = 0;
  for (const continuum::LoadStep<dim>& step : body.history()) {
    const continuum::BoundaryState<dim>& top = step.boundaries[keys.watched.front().condition];
    const double strain = step.factor * keys.axial_strain.value_or(0);
    const double area =
        (body.problem().large_strains ? step.volume / (1 - strain) : mesh_volume) / height;
    const double deviator = (-top.force[dim - 1] - pressure * top.area) / area;
    postproc::TableRow(record, "curve")
        .add("axial_strain", "", strain)
        .add("axial_stress", "Pa", pressure + deviator)
        .add("lateral_stress", "Pa", pressure)
        .add("volumetric_strain", "", 1 - step.volume / first_volume)
        .add("deviator_stress", "Pa", deviator)
        .add("axial_force", dim == 2 ? "N/m" : "N", -top.force[dim - 1]);
    if (std::abs(deviator) <= peak_size) continue;
    peak_size = std::abs(deviator);
    peak_deviator = deviator;
    peak_strain = strain;
  }
  const auto last = [&](int column) { return record.tables.back().columns[column].values.back(); };
  history_results.add(record, {{"confining_pressure", pressure},
                               {"peak_stress", pressure + peak_deviator},
                               {"peak_deviator_stress", peak_deviator},
                               {"peak_strain", peak_strain},
                               {"axial_strain", last(0)},
                               {"axial_stress", last(1)},
                               {"volumetric_strain", last(3)}});
  postproc::Figure figure{
      "curve", "The specimen's curves", "The axial force acts on the mean cross-section.", {}, 2};
  for (const char* column : {"deviator_stress", "volumetric_strain"}) {
    figure.panels.push_back(postproc::curve_panel(record, "curve", "axial_strain",
                                                  postproc::spaced_words(column), {column}));
  }
  figure.panels.back().y.reversed = true;
  record.figures.push_back(figure);
}

}  // namespace

template <int dim>
void record_boundaries(const std::vector<continuum::LoadStep<dim>>& history,
                       const std::vector<WatchedBoundary>& boundaries, postproc::Record& record) {
  postproc::Figure figure{
      "load", "Load against displacement", "Means over each loaded boundary.", {}};
  for (const WatchedBoundary& boundary : boundaries) {
    const postproc::Table& curve = record.tables.emplace_back(boundary_curve(history, boundary));
    const auto add = [&](const std::string& name, double value, const std::string& unit) {
      boundary_results.add(record, {{"LABEL_" + name, value, unit}});
      record.results.back().key = boundary.label + "_" + name;
    };
    for (const postproc::Column& column : std::span(curve.columns).subspan(1))
      add(column.name, column.values.back(), column.unit);
    add("peak_pressure", peak_pressure(history, boundary.condition), "Pa");
    if (!boundary.is_loaded) continue;
    figure.panels.push_back(
        boundary_panel(history.back().boundaries[boundary.condition], boundary.label));
  }
  if (!figure.panels.empty()) record.figures.push_back(figure);
}

FieldMap field_map(const continuum::PointField& field) {
  double largest = 0;
  for (const double value : field.values) largest = std::fmax(largest, std::abs(value));
  const std::string words = postproc::spaced_words(field.name);
  std::string title = words;
  title[0] = static_cast<char>(std::toupper(title[0]));
  return {title, field.name, postproc::scaled_axis(words, field.unit, largest)};
}

template <int dim>
void solve_body(continuum::Body<dim>& body, Context<dim>& context, const SavedState& kept,
                const std::function<void()>& stepped) {
  const SavedState* saved = context.resumed();
  if (saved != nullptr && saved->contains("body")) body.restore(saved->at("body"));
  body.solve([&](double done) { context.progress(done, "loading"); },
             [&] {
               if (stepped) stepped();
               context.offer_checkpoint([&] {
                 SavedState state = kept;
                 state["body"] = body.to_numbers();
                 return state;
               });
             });
}

template <int dim>
void record_history(const continuum::Body<dim>& body, const BodyKeys<dim>& keys,
                    postproc::Record& record) {
  if (keys.axial_strain) record_specimen_curve(body, keys, record);
  record_boundaries(body.history(), keys.watched, record);
  history_results.add(record, {{"load_factor", body.history().back().factor},
                               {"residual", body.residual()},
                               {"unknowns", static_cast<double>(body.unknowns())},
                               {"iterations", static_cast<double>(body.iterations())},
                               {"cut_steps", static_cast<double>(body.cut_steps())}});
}

template <int dim>
postproc::Figure& record_maps(const continuum::Mesh<dim>& mesh, postproc::Mesh fields,
                              const SectionPlane& plane, const std::vector<FieldMap>& maps,
                              postproc::Record& record) {
  postproc::Figure figure{"maps", "", "Compression is positive.", {}, maps.size() > 4 ? 3 : 2};
  record.meshes.push_back(std::move(fields));
  if constexpr (dim == 3) {
    record.meshes.push_back(section_fields(continuum::cut_mesh(mesh, plane.axis, plane.position),
                                           record.meshes.back()));
    figure.caption += fmt::format(" Cut at {} = {:.4g} m.", body_axes[plane.axis], plane.position);
  }
  const int across = dim == 2 ? 2 : plane.axis;
  const auto [low, high] = mesh.bounds();
  const postproc::Axis x = postproc::scaled_axis(across == 0 ? "y" : "x", "m", (high - low).norm());
  const postproc::Axis y = postproc::scaled_axis(across == 2 ? "y" : "z", "m", (high - low).norm());
  for (const FieldMap& map : maps) {
    const postproc::Layer layer{
        postproc::Layer::Kind::mesh, record.meshes.back().name, {{"colour", map.field}}};
    figure.panels.push_back({map.title, x, y, {layer}, map.colour});
  }
  return record.figures.emplace_back(figure);
}

// The search of a specimen's band serves, with a grain in the place of each Gauss point.
template <int dim>
void record_band(const continuum::Body<dim>& body, postproc::Record& record) {
  const auto [low, high] = body.mesh().bounds();
  dem::Specimen<dim> points;
  points.cell = {low, (high - low).asDiagonal()};
  std::vector<dem::Tensor<dim>> gradients;
  for (const continuum::PointState<dim>& point : body.points()) {
    points.grains.push_back(
        {.position = point.position, .radius = std::pow(point.volume, 1.0 / dim) / 2});
    gradients.push_back(point.deformation);
  }
  const postproc::ShearBand<dim> band = postproc::find_shear_band(points, gradients);
  postproc::band_results.add(record, "band_contrast", band.contrast);
  if (!band.stands_out()) {
    record.notes.emplace_back("No one shear band stands out.");
    return;
  }
  postproc::band_results.add(record, {{"band_angle", band.angle() / postproc::degree},
                                      {"band_thickness", band.thickness}});
}

template <int dim>
void record_body(const continuum::Body<dim>& body, const BodyKeys<dim>& keys,
                 postproc::Record& record) {
  if (body.history().empty()) return;
  record_history(body, keys, record);
  const auto [plastic, volume] = continuum::plastic_and_total_volume(body);
  body_results.add(record, "plastic_fraction", plastic / volume);
  double largest = 0;
  for (const auto& point : body.points())
    largest = std::max(largest, point.stress.cwiseAbs().maxCoeff());
  const postproc::Axis stress = postproc::scaled_axis("stress", "Pa", largest);
  std::vector<FieldMap> maps = {{"Vertical stress", dim == 2 ? "stress_yy" : "stress_zz", stress},
                                {"Horizontal stress", "stress_xx", stress},
                                {"Largest shear stress", "shear_stress",
                                 postproc::scaled_axis("shear stress", "Pa", largest)}};
  if (plastic > 0) {
    maps.push_back({"Plastic shear strain", "plastic_strain", {"plastic strain", 1, true}});
  }
  for (const auto& field : body.material().fields()) maps.push_back(field_map(field));
  postproc::Figure& figure = record_maps(body.mesh(), body_fields(body), keys.plane, maps, record);
  figure.title = "Stress and plastic strain";
  figure.caption = "Means over each cell at the last equilibrium. " + figure.caption;
}

#define ARENITE_INSTANTIATE_BODY_RECORD(dim)                                                \
  template void solve_body(continuum::Body<dim>&, Context<dim>&, const SavedState&,         \
                           const std::function<void()>&);                                   \
  template void record_boundaries(const std::vector<continuum::LoadStep<(dim)>>&,           \
                                  const std::vector<WatchedBoundary>&, postproc::Record&);  \
  template void record_history(const continuum::Body<dim>&, const BodyKeys<dim>&,           \
                               postproc::Record&);                                          \
  template postproc::Figure& record_maps(const continuum::Mesh<dim>&, postproc::Mesh,       \
                                         const SectionPlane&, const std::vector<FieldMap>&, \
                                         postproc::Record&);                                \
  template void record_band(const continuum::Body<dim>&, postproc::Record&);                \
  template void record_body(const continuum::Body<dim>&, const BodyKeys<dim>&, postproc::Record&);
ARENITE_INSTANTIATE_BODY_RECORD(2)
ARENITE_INSTANTIATE_BODY_RECORD(3)

}  // namespace arenite::app
