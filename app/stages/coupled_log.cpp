#include "app/stages/coupled_log.hpp"

#include <fmt/format.h>

#include <numeric>

#include "app/shared/body_meshes.hpp"
#include "app/shared/body_record.hpp"
#include "postproc/pictures/pictures.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::app {
namespace {

template <int dim, class Visit>
void visit_boundary_numbers(continuum::BoundaryState<dim>& state, const Visit& visit) {
  for (double& number : state.displacement) visit(number);
  for (double& number : state.force) visit(number);
  for (double* number : {&state.normal_displacement, &state.pressure, &state.area}) visit(*number);
}

std::string stress_suffix(int i, int j) {
  return fmt::format("{}{}", body_axes[i], body_axes[j]);
}

/// The two axes of a section, in order.
template <int dim>
std::array<int, 2> section_axes(const SectionPlane& plane) {
  if (dim == 2) return {0, 1};
  return {plane.axis == 0 ? 1 : 0, plane.axis == 2 ? 1 : 2};
}

template <int dim>
dem::Vector<dim> grain_displacement(const coupling::CoupledBody<dim>& body, std::size_t grain) {
  return body.grains().grains[grain].position - body.grains_at_rest().grains[grain].position;
}

template <int dim>
void add_coupled_results(const coupling::CoupledBody<dim>& body,
                         const coupling::BlendedStress<dim>& field, postproc::Record& record) {
  const auto& grains = body.grains_at_rest().grains;
  double core = 0;
  double largest_move = 0;
  for (std::size_t i = 0; i < grains.size(); ++i) {
    if (body.problem().blend.distance(grains[i].position) > 0) continue;
    ++core;
    largest_move = std::max(largest_move, grain_displacement(body, i).norm());
  }
  const auto& tally = body.tally();
  coupled_results.add(record, {{"coupled_grains", static_cast<double>(grains.size())},
                               {"core_grains", core},
                               {"unknowns", static_cast<double>(body.unknowns())},
                               {"load_factor", tally.factor},
                               {"largest_move", largest_move}});
  const auto change = field.core_change();
  for (int component = 0; change && component < continuum::voigt_size<dim>; ++component) {
    const auto [i, j] = continuum::voigt_axes<dim>(component);
    coupled_results.add(record, "core_stress_change_" + stress_suffix(i, j), (*change)(i, j));
  }
  if (body.problem().linear) return;
  coupled_results.add(record, {{"residual", tally.largest_residual},
                               {"iterations", tally.iterations},
                               {"grain_steps", tally.grain_steps}});
}

template <int dim>
void add_coupled_body_maps(const coupling::CoupledBody<dim>& body,
                           const coupling::BlendedStress<dim>& field, const SectionPlane& plane,
                           postproc::Record& record) {
  const continuum::Elements<dim>& elements = body.continuum().elements();
  postproc::Mesh mesh = bare_mesh("body", body.problem().mesh);
  mesh.point_fields = {{"displacement", "m", {}, dim}};
  for (const int node : elements.vertex_nodes) {
    for (const double move : field.node_displacement(node))
      mesh.point_fields[0].values.push_back(move);
  }
  for (int component = 0; component < continuum::voigt_size<dim>; ++component) {
    const auto [i, j] = continuum::voigt_axes<dim>(component);
    mesh.cell_fields.push_back({"stress_" + stress_suffix(i, j), "Pa", {}});
  }
  mesh.cell_fields.push_back({"grain_share", "", {}});
  double largest = 0;
  for (const continuum::Element<dim>& cell : elements.cells) {
    dem::Tensor<dim> stress = dem::Tensor<dim>::Zero();
    double share = 0;
    for (const continuum::GaussPoint<dim>& point : cell.points) {
      stress += field.at(point.position).value_or(body.start().stress) / cell.points.size();
      share += body.problem().blend.share(point.position) / cell.points.size();
    }
    for (int component = 0; component < continuum::voigt_size<dim>; ++component) {
      const auto [i, j] = continuum::voigt_axes<dim>(component);
      mesh.cell_fields[component].values.push_back(stress(i, j));
    }
    mesh.cell_fields.back().values.push_back(share);
    largest = std::max(largest, stress.norm());
  }
  std::vector<FieldMap> maps = {{"Share of the grains", "grain_share", {"share"}}};
  for (const int axis : section_axes<dim>(plane)) {
    maps.push_back({"σ" + stress_suffix(axis, axis), "stress_" + stress_suffix(axis, axis),
                    postproc::scaled_axis("stress", "Pa", largest)});
  }
  postproc::Figure& figure = record_maps(body.problem().mesh, std::move(mesh), plane, maps, record);
  figure.title = "The whole body";
  figure.panels_per_row = 3;
}

template <int dim>
void add_coupled_grain_mesh(const coupling::CoupledBody<dim>& body, postproc::Record& record) {
  const dem::Specimen<dim>& rest = body.grains_at_rest();
  const std::vector<dem::Tensor<dim>> moments = body.moments();
  postproc::Mesh mesh{"core_and_overlap", dim, postproc::Mesh::Shape::point};
  mesh.cells.resize(rest.grains.size());
  std::iota(mesh.cells.begin(), mesh.cells.end(), 0);
  auto& fields = mesh.point_fields = {{"radius", "m", {}},
                                      {"grain_share", "", {}},
                                      {"pressure", "Pa", {}},
                                      {"displacement", "m", {}, dim}};
  for (std::size_t i = 0; i < rest.grains.size(); ++i) {
    const dem::Grain<dim>& grain = rest.grains[i];
    mesh.points.insert(mesh.points.end(), grain.position.begin(), grain.position.end());
    fields[0].values.push_back(grain.radius);
    fields[1].values.push_back(body.problem().blend.share(grain.position));
    fields[2].values.push_back(moments[i].trace() /
                               (dim * body.volume_ratio() * rest.grain_volume(grain.radius)));
    for (const double move : grain_displacement(body, i)) fields[3].values.push_back(move);
  }
  record.meshes.push_back(std::move(mesh));
}

template <int dim>
void add_coupled_close_ups(const coupling::CoupledBody<dim>& body,
                           const coupling::BlendedStress<dim>& field, const SectionPlane& plane,
                           postproc::Record& record) {
  constexpr int samples = 120;
  const auto box = body.problem().mesh.bounds();
  const auto near = body.problem().blend.bounds_within(box);
  const dem::Vector<dim> low = (near[0] - (near[1] - near[0]) / 4).cwiseMax(box[0]);
  const dem::Vector<dim> high = (near[1] + (near[1] - near[0]) / 4).cwiseMin(box[1]);
  const std::array<int, 2> axes = section_axes<dim>(plane);
  std::array<std::vector<double>, 2> grid;
  for (int k = 0; k < 2 * samples; ++k) {
    const int step = k / 2;
    grid[k % 2].push_back(std::lerp(low[axes[k % 2]], high[axes[k % 2]], (step + 0.5) / samples));
  }
  std::vector<dem::Tensor<dim>> stresses;
  double largest = 0;
  for (int k = 0; k < samples * samples; ++k) {
    dem::Vector<dim> place = dem::Vector<dim>::Constant(plane.position);
    place[axes[0]] = grid[0][k % samples];
    place[axes[1]] = grid[1][k / samples];
    stresses.push_back(field.at(place).value_or(dem::Tensor<dim>::Constant(NAN)));
    largest = std::fmax(largest, stresses.back().norm());
  }
  postproc::Figure figure{"stress_maps",
                          "Stress in and round the grains",
                          "The grains' stress, smoothed over 1.5 diameters, and the continuum's, "
                          "each by its share. Compression is positive.",
                          {}};
  const auto axis_of = [&](int axis) {
    return postproc::scaled_axis(std::string(1, body_axes[axis]), "m", (high - low).norm());
  };
  for (const auto& [i, j] : {std::array{axes[0], axes[0]}, std::array{axes[1], axes[1]}, axes}) {
    postproc::Map map{"stress_" + stress_suffix(i, j), "Pa", grid[0], grid[1], {}};
    map.values.reserve(stresses.size());
    for (const dem::Tensor<dim>& stress : stresses) map.values.push_back(stress(i, j));
    figure.panels.push_back(
        {"σ" + stress_suffix(i, j),
         axis_of(axes[0]),
         axis_of(axes[1]),
         {{postproc::Layer::Kind::map, map.name, {}}},
         postproc::scaled_axis(i == j ? "normal stress" : "shear stress", "Pa", largest)});
    record.maps.push_back(std::move(map));
  }
  record.figures.push_back(std::move(figure));
}

template <int dim>
void add_coupled_grain_pictures(const coupling::CoupledBody<dim>& body, const SectionPlane& plane,
                                postproc::Record& record) {
  const std::array<int, 2> axes = section_axes<dim>(plane);
  const std::size_t count = body.grains().grains.size();
  // Pictures cut across y.
  dem::Specimen<dim> turned;
  turned.grains = body.grains().grains;
  postproc::GrainColours moves;
  dem::Vector<dim> centre = dem::Vector<dim>::Zero();
  for (std::size_t i = 0; i < count; ++i) {
    dem::Vector<dim>& place = turned.grains[i].position;
    if constexpr (dim == 3)
      place = dem::Vector<3>(place[axes[0]], place[plane.axis], place[axes[1]]);
    centre += place / count;
    moves.values.push_back(grain_displacement(body, i).norm());
  }
  if (dim == 3) centre[1] = plane.position;
  moves.axis = postproc::scaled_axis("displacement", "m", std::ranges::max(moves.values));
  postproc::Figure figure{"grains", "The grains", "Core and overlap, drawn to scale.", {}, 2};
  const auto add_panel = [&](const std::string& name, const postproc::GrainColours& colours) {
    postproc::Panel panel =
        postproc::grain_panel<dim>(record, name, turned, colours, {centre, 30000});
    panel.x.label[0] = body_axes[axes[0]];
    panel.y.label[0] = body_axes[axes[1]];
    figure.panels.push_back(std::move(panel));
  };
  add_panel("grain_moves", moves);
  if (!body.grains().breaks.empty()) {
    postproc::GrainColours broken{{"broken bonds of the grain"}, std::vector<double>(count)};
    for (const dem::BondBreak<dim>& event : body.grains().breaks) {
      ++broken.values[event.first];
      ++broken.values[event.second];
    }
    add_panel("grain_damage", broken);
  }
  record.figures.push_back(std::move(figure));
}

template <int dim>
void add_coupled_damage(const coupling::CoupledBody<dim>& body, postproc::Record& record) {
  const coupling::CoreDamage damage = coupling::core_damage(body);
  if (damage.bonds == 0) return;
  const auto& breaks = body.grains().breaks;
  postproc::add_event_catalogue<dim>(record, std::span(breaks).first(body.break_factors().size()),
                                     {{"load_factor", "", body.break_factors()}});
  coupled_results.add(record, {{"bonds", damage.bonds},
                               {"damage", breaks.size() / damage.bonds},
                               {"damage_at_overlap", damage.near_overlap}});
  if (body.break_factors().empty()) return;
  coupled_results.add(record, "first_break_factor", body.break_factors().front());
}

}  // namespace

template <int dim>
void CoupledLog<dim>::add_step() {
  const auto& tally = body.tally();
  history.push_back(tally.factor);
  for (continuum::BoundaryState<dim>& state : body.boundaries()) {
    visit_boundary_numbers(state, [&](double number) { history.push_back(number); });
  }
  {
    postproc::TableRow row(record, "steps");
    row.add("load_factor", "", tally.factor);
    if (!body.problem().linear) {
      row.add("residual", "", tally.residual)
          .add("iterations", "", tally.iterations)
          .add("broken_bonds", "", static_cast<double>(body.grains().breaks.size()));
    }
    for (std::size_t k = 0; k < body.pushed_grains().size(); ++k) {
      const dem::Vector<dim> way = body.problem().point_forces[k].force.normalized();
      row.add(fmt::format("point_{}_displacement", k + 1), "m",
              grain_displacement(body, body.pushed_grains()[k]).dot(way));
    }
  }
  if (hole_radius > 0) follow_borehole(body, hole_radius, record);
}

template <int dim>
void CoupledLog<dim>::finish() {
  std::vector<continuum::LoadStep<dim>> steps;
  for (auto next = history.begin(); next != history.end();) {
    continuum::LoadStep<dim>& step = steps.emplace_back();
    step.factor = *next++;
    step.boundaries.resize(body.problem().conditions.size());
    for (continuum::BoundaryState<dim>& state : step.boundaries) {
      visit_boundary_numbers(state, [&](double& number) { number = *next++; });
    }
  }
  const coupling::BlendedStress<dim> field(body);
  add_coupled_results(body, field, record);
  add_coupled_damage(body, record);
  if (hole_radius > 0) finish_borehole(body, hole_radius, record);
  add_coupled_close_ups(body, field, plane, record);
  add_coupled_grain_pictures(body, plane, record);
  add_coupled_body_maps(body, field, plane, record);
  add_coupled_grain_mesh(body, record);
  record_boundaries(steps, watched, record);

  std::vector<std::string> points;
  for (const postproc::Column& column :
       std::ranges::find(record.tables, "steps", &postproc::Table::name)->columns) {
    if (!column.name.starts_with("point_")) continue;
    points.push_back(column.name);
    coupled_results.add(record, column.name, column.values.back());
  }
  if (points.empty()) return;
  record.figures.push_back(
      {"point_forces",
       "The loaded grains",
       "Each one's displacement along its force.",
       {postproc::curve_panel(record, "steps", "load_factor", "displacement", points)}});
}

template struct CoupledLog<2>;
template struct CoupledLog<3>;

}  // namespace arenite::app
