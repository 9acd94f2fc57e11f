#include <fmt/format.h>

#include <numeric>

#include "app/shared/body_meshes.hpp"
#include "app/stages/multiscale.hpp"
#include "continuum/body/fields.hpp"
#include "io/results/specimen_meshes.hpp"
#include "postproc/pictures/pictures.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::app {
namespace {

/// Null if there is none.
template <class Items>
auto* multiscale_item(Items& items, const std::string& name) {
  const auto item = std::ranges::find(items, name, [](const auto& each) { return each.name; });
  return item == items.end() ? nullptr : &*item;
}

template <int dim>
double mean_over_points(const continuum::Body<dim>& body, const std::vector<double>& values) {
  double sum = 0;
  for (std::size_t i = 0; i < values.size(); ++i) sum += body.points()[i].volume * values[i];
  return sum / continuum::plastic_and_total_volume(body)[1];
}

/// The share of all shear strain that lies in the most sheared fifth of the volume.
template <int dim>
double shear_localisation(const continuum::Body<dim>& body, const std::vector<double>& shears) {
  std::vector<std::size_t> order(shears.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, std::greater(), [&](std::size_t i) { return shears[i]; });
  const double volume = continuum::plastic_and_total_volume(body)[1];
  double left = volume / 5;
  double sum = 0;
  for (const std::size_t i : order) {
    const double taken = std::min(left, body.points()[i].volume);
    sum += taken * shears[i];
    left -= taken;
  }
  return sum > 0 ? sum / (volume * mean_over_points(body, shears)) : 0.2;
}

template <int dim>
void record_point_maps(const continuum::Body<dim>& body,
                       const std::vector<continuum::PointField>& fields, const SectionPlane& plane,
                       postproc::Record& record) {
  const continuum::Mesh<dim> boxes = continuum::point_cells(body);
  postproc::Mesh mesh = stress_fields("points", boxes, body.points());
  std::vector<FieldMap> maps;
  for (const continuum::PointField& field : fields) {
    mesh.cell_fields.push_back({field.name, field.unit, field.values});
    if (field.name != "volumetric_strain") maps.push_back(field_map(field));
  }
  for (const char* name : {"shear_stress", "mean_stress"}) {
    if (maps.size() == 6) break;
    maps.push_back(field_map({name, "Pa", multiscale_item(mesh.cell_fields, name)->values}));
  }
  mesh.cell_fields.push_back({"point", "", std::vector<double>(boxes.cells.size())});
  std::iota(mesh.cell_fields.back().values.begin(), mesh.cell_fields.back().values.end(), 1);
  record.meshes.push_back(body_fields(body));
  postproc::Figure& figure = record_maps(boxes, std::move(mesh), plane, maps, record);
  figure.title = "The packings' state";
  figure.caption = "One patch for each packing, on the deformed body. " + figure.caption;
}

template <int dim>
std::size_t point_nearest_to(const continuum::Body<dim>& body, const dem::Vector<dim>& place) {
  std::vector<double> distances;
  for (const continuum::Element<dim>& cell : body.elements().cells) {
    for (const auto& point : cell.points) distances.push_back((point.position - place).norm());
  }
  return std::ranges::min_element(distances) - distances.begin();
}

}  // namespace

template <int dim>
void log_multiscale_step(const continuum::Body<dim>& body, postproc::Record& record) {
  if (body.history().empty()) return;
  const continuum::LoadStep<dim>& step = body.history().back();
  postproc::TableRow row(record, "convergence");
  row.add("load_factor", "", step.factor)
      .add("residual", "", step.residual)
      .add("iterations", "", step.iterations);
  for (const continuum::PointField& field : body.material().fields()) {
    row.add(field.name, field.unit, mean_over_points(body, field.values));
  }
}

template <int dim>
void record_multiscale(const continuum::Body<dim>& body, const BodyKeys<dim>& keys,
                       postproc::Record& record) {
  record_history(body, keys, record);
  const std::vector<continuum::PointField> fields = body.material().fields();
  const std::vector<double>& shears = multiscale_item(fields, "shear_strain")->values;
  multiscale_results.add(record,
                         {{"unconverged_steps", static_cast<double>(body.unconverged_steps())},
                          {"localisation", shear_localisation(body, shears)},
                          {"largest_shear_strain", std::ranges::max(shears)}});
  if (const continuum::PointField* damage = multiscale_item(fields, "damage")) {
    multiscale_results.add(record, {{"damage", mean_over_points(body, damage->values)},
                                    {"largest_damage", std::ranges::max(damage->values)}});
  }
  record_band(body, record);
  record_point_maps(body, fields, keys.plane, record);
  postproc::Figure figure{
      "convergence", "Convergence", "Each step's unbalance, and the iterations so far.", {}, 2};
  for (const char* column : {"residual", "iterations"}) {
    figure.panels.push_back(
        postproc::curve_panel(record, "convergence", "load_factor", column, {column}));
  }
  record.figures.push_back(figure);
}

void record_single_packing(const coupling::SinglePackingCurve& single, postproc::Record& record) {
  const auto column = [&](const char* table, const char* name) {
    return multiscale_item(multiscale_item(record.tables, table)->columns, name)->values;
  };
  const std::vector<double> strains = column("curve", "axial_strain");
  const std::vector<double> stresses = column("curve", "axial_stress");
  const double pressure = column("curve", "lateral_stress").front();
  std::size_t peak = 0;
  for (std::size_t i = 0; i < single.axial_stress.size(); ++i) {
    const double deviator = single.axial_stress[i] - pressure;
    postproc::TableRow(record, "single_packing")
        .add("axial_strain", "", strains[i])
        .add("axial_stress", "Pa", single.axial_stress[i])
        .add("deviator_stress", "Pa", deviator)
        .add("volumetric_strain", "", single.volumetric_strain[i])
        .add("damage", "", single.damage[i]);
    if (std::abs(deviator) > std::abs(single.axial_stress[peak] - pressure)) peak = i;
  }
  double misfit = 0;
  for (std::size_t i = 1; i <= peak; ++i) {
    const double scale = std::max(std::abs(single.axial_stress[i]), pressure);
    misfit = std::max(misfit, std::abs(stresses[i] - single.axial_stress[i]) / scale);
  }
  multiscale_results.add(record, {{"single_peak_stress", single.axial_stress[peak]},
                                  {"single_peak_strain", strains[peak]},
                                  {"single_misfit", misfit}});
  if (single.axial_stress.size() < strains.size()) {
    record.notes.emplace_back("The packing alone found no rest beyond the end of its curve.");
  }

  postproc::Figure& figure = *multiscale_item(record.figures, "curve");
  if (multiscale_item(multiscale_item(record.tables, "convergence")->columns, "damage") !=
      nullptr) {
    const postproc::Column damage{"damage", "", column("convergence", "damage")};
    multiscale_item(record.tables, "curve")->columns.push_back(damage);
    figure.panels.push_back(postproc::curve_panel(record, "curve", "axial_strain",
                                                  "share of broken bonds", {"damage"}));
    figure.panels_per_row = 3;
  }
  for (postproc::Panel& panel : figure.panels) {
    panel.layers.front().label = "specimen";
    panel.layers.push_back({postproc::Layer::Kind::line, "single_packing",
                            panel.layers.front().columns, "one packing alone", -1, 1});
  }
}

template <int dim>
void record_probes(const continuum::Body<dim>& body, const coupling::PackingMaterial<dim>& material,
                   const std::vector<dem::Vector<dim>>& places, postproc::Record& record) {
  constexpr std::size_t most_panels = 6;
  const std::vector<continuum::PointField> fields = material.fields();
  const std::vector<double>& shears = multiscale_item(fields, "shear_strain")->values;
  std::vector<std::size_t> points;
  points.reserve(places.size());
  for (const dem::Vector<dim>& place : places) points.push_back(point_nearest_to(body, place));
  if (places.empty()) {
    points.push_back(std::ranges::max_element(shears) - shears.begin());
    points.push_back(std::ranges::min_element(shears) - shears.begin());
  }
  postproc::Figure figure{"packings",
                          "Force chains of single points",
                          "At the last equilibrium, on the body's axes.",
                          {},
                          2};
  for (const std::size_t point : points) {
    const std::string name = fmt::format("point_{}_", point + 1);
    if (multiscale_item(record.meshes, name + "grains") != nullptr) continue;
    const dem::Specimen<dim> specimen = material.packing(point).on_body_axes();
    const dem::Network<dim> network = dem::find_network(specimen);
    for (postproc::Mesh& mesh : io::specimen_meshes(specimen)) {
      if (mesh.cells.empty()) continue;
      mesh.name = name + mesh.name;
      record.meshes.push_back(std::move(mesh));
    }
    if (figure.panels.size() == most_panels || network.contacts.empty()) continue;
    figure.panels.push_back(
        postproc::force_chain_panel(record, name + "chains", specimen, network));
    figure.panels.back().title =
        fmt::format("Point {}, shear strain {:.2g}", point + 1, shears[point]);
  }
  if (!figure.panels.empty()) record.figures.push_back(figure);
}

template <int dim>
void record_all_grains(const continuum::Body<dim>& body,
                       const coupling::PackingMaterial<dim>& material, postproc::Record& record) {
  postproc::Mesh mesh{"point_grains", dim, postproc::Mesh::Shape::point};
  mesh.point_fields = {
      {"point", "", {}}, {"radius", "m", {}}, {"rotation", "rad", {}, dem::spin_size<dim>}};
  for (std::size_t i = 0; i < body.points().size(); ++i) {
    const continuum::PointState<dim>& point = body.points()[i];
    const dem::Specimen<dim> specimen = material.packing(i).on_body_axes();
    const double scale = 0.9 * std::pow(point.volume / specimen.cell.measure(), 1.0 / dim);
    const dem::Vector<dim> centre = specimen.cell.origin + specimen.cell.edges.rowwise().sum() / 2;
    for (const dem::Grain<dim>& grain : specimen.grains) {
      const dem::Vector<dim> place = point.position + scale * (grain.position - centre);
      mesh.points.insert(mesh.points.end(), place.begin(), place.end());
      mesh.cells.push_back(std::ssize(mesh.cells));
      mesh.point_fields[0].values.push_back(static_cast<double>(i + 1));
      mesh.point_fields[1].values.push_back(scale * grain.radius);
      for (const double angle : grain.rotation) mesh.point_fields[2].values.push_back(angle);
    }
  }
  record.meshes.push_back(std::move(mesh));
}

#define ARENITE_INSTANTIATE_MULTISCALE_RECORD(dim)                                                \
  template void log_multiscale_step(const continuum::Body<dim>&, postproc::Record&);              \
  template void record_multiscale(const continuum::Body<dim>&, const BodyKeys<dim>&,              \
                                  postproc::Record&);                                             \
  template void record_probes(const continuum::Body<dim>&, const coupling::PackingMaterial<dim>&, \
                              const std::vector<dem::Vector<(dim)>>&, postproc::Record&);         \
  template void record_all_grains(const continuum::Body<dim>&,                                    \
                                  const coupling::PackingMaterial<dim>&, postproc::Record&);
ARENITE_INSTANTIATE_MULTISCALE_RECORD(2)
ARENITE_INSTANTIATE_MULTISCALE_RECORD(3)

}  // namespace arenite::app
