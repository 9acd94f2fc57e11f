#include "postproc/slope/slide_log.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dem/neighbours/bounds.hpp"
#include "postproc/pictures/pictures.hpp"
#include "postproc/results/angles.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::postproc {
namespace {

/// The view is that of the grains, since boundaries may be far longer.
template <int dim>
void add_section_picture(Record& record, const dem::Specimen<dim>& specimen, Figure figure,
                         const GrainColours& colours) {
  std::erase_if(record.figures, [&](const Figure& old) { return old.name == figure.name; });
  std::erase_if(record.tables, [&](const Table& old) {
    return old.name == figure.name || old.name == figure.name + "_walls";
  });
  const View<dim> view{.most_grains = 300000};
  Panel panel = grain_panel(record, figure.name, specimen, colours, view);
  dem::Bounds<2> box;
  for (const dem::Grain<dim>& grain : specimen.grains)
    box.add(dem::in_section<dim>(grain.position));
  const double margin = 2 * specimen.largest_radius() + 0.02 * (box.high - box.low).maxCoeff();
  panel.x.low = box.low[0] - margin;
  panel.x.high = box.high[0] + margin;
  panel.y.low = box.low[1] - margin;
  panel.y.high = box.high[1] + margin;
  figure.caption += " " + describe_view(specimen, view);
  figure.panels = {panel};
  record.figures.push_back(std::move(figure));
}

/// m; this share of the grains has moved less.
template <int dim>
double move_quantile(const dem::SlideCourse<dim>& slide, double share) {
  std::vector<double> sizes(slide.moves.size());
  std::ranges::transform(slide.moves, sizes.begin(), [](const auto& move) { return move.norm(); });
  std::ranges::sort(sizes);
  return sizes[static_cast<std::size_t>(share * static_cast<double>(sizes.size()))];
}

template <int dim>
void add_move_picture(Record& record, const dem::Specimen<dim>& specimen,
                      const dem::SlideCourse<dim>& slide, const std::string& name,
                      const std::string& title) {
  // A few grains that roll away would take up the whole scale.
  const double most = move_quantile(slide, 0.99);
  GrainColours colours{scaled_axis("displacement", "m", most)};
  colours.values.reserve(slide.moves.size());
  for (const auto& move : slide.moves) colours.values.push_back(std::min(move.norm(), most));
  add_section_picture(record, specimen, {name, title, "How far each grain has moved."}, colours);
}

struct MassPlace {
  dem::Vector<2> place;  ///< m, forwards and upwards
  double mass = 0;
};

/// Where all but a hundredth of the mass lies behind, seen along `sense`.
dem::Vector<2> front_of(std::vector<MassPlace> places, double sense) {
  std::ranges::sort(places, {}, [&](const MassPlace& one) { return -sense * one.place[0]; });
  double left = 0;
  for (const MassPlace& one : places) left += one.mass / 100;
  return std::ranges::find_if(places, [&](const MassPlace& one) { return (left -= one.mass) <= 0; })
      ->place;
}

template <int dim>
void add_run_out(Record& record, const dem::Specimen<dim>& specimen,
                 const dem::SlideCourse<dim>& slide, double onset_distance) {
  std::vector<MassPlace> starts;
  std::vector<MassPlace> ends;
  dem::Vector<2> shift = dem::Vector<2>::Zero();
  double mass = 0;
  for (std::size_t i = 0; i < slide.moves.size(); ++i) {
    if (slide.moves[i].norm() <= onset_distance) continue;
    const dem::Grain<dim>& grain = specimen.grains[i];
    const dem::Vector<2> move = dem::in_section<dim>(slide.moves[i]);
    ends.push_back({dem::in_section<dim>(grain.position), grain.mass});
    starts.push_back({ends.back().place - move, grain.mass});
    shift += grain.mass * move;
    mass += grain.mass;
  }
  if (ends.empty()) return;
  const double sense = std::copysign(1.0, shift[0]);
  const dem::Vector<2> front = front_of(ends, sense);
  const dem::Vector<2> reach = front_of(starts, -sense) - front;
  slide_results.add(record, {{"run_out", sense * (front[0] - front_of(starts, sense)[0])},
                             {"travel", std::abs(shift[0]) / mass},
                             {"drop", -shift[1] / mass},
                             {"reach_angle", std::atan2(reach[1], std::abs(reach[0])) / degree}});
}

template <int dim>
void add_onset_results(Record& record, const dem::SlideSettings<dim>& settings,
                       const dem::SlideState& state) {
  slide_results.add(record, "onset_time", state.onset_time);
  if (settings.water.base) {
    slide_results.add(record, "critical_water_height", state.onset_water_height);
  }
  if (!settings.erosion.corners.empty()) {
    slide_results.add(record, "critical_erosion", state.onset_erosion);
  }
}

template <int dim>
void add_shaking_figure(Record& record, const dem::Shaking<dim>& shaking) {
  double peak = 0;
  for (std::size_t k = 0; k < shaking.times.size(); ++k) {
    TableRow row(record, "shaking");
    row.add("time", "s", shaking.times[k]);
    for (int axis = 0; axis < dim; ++axis)
      row.add(std::string("along_") + "xyz"[axis], "m/s2", shaking.accelerations[k][axis]);
    peak = std::max(peak, shaking.accelerations[k].norm());
  }
  std::vector<std::string> columns{"along_x", "along_y", "along_z"};
  columns.resize(dim);
  slide_results.add(record, "peak_ground_acceleration", peak);
  record.figures.push_back({"shaking",
                            "The ground's acceleration",
                            "As read from the accelerogram, and scaled.",
                            {curve_panel(record, "shaking", "time", "acceleration", columns)}});
}

template <int dim>
void add_slide_curves(Record& record, const dem::Specimen<dim>& specimen,
                      const dem::SlideSettings<dim>& settings) {
  const auto panel = [&](const std::string& quantity, const std::vector<std::string>& columns) {
    return curve_panel(record, "history", "time", quantity, columns);
  };
  Figure course{"history",
                "The course of the slide",
                "The speed is the mean of the grains that have moved; before the onset, of all.",
                {panel("speed", {"speed", "largest_speed"}),
                 panel("displacement of the centre", {"displacement"}),
                 panel("share of the mass", {"moved_share", "moving_share"})},
                2};
  if (settings.water.base) course.panels.push_back(panel("water height", {"water_height"}));
  if (!settings.erosion.corners.empty())
    course.panels.push_back(panel("eroded mass", {"eroded_mass"}));
  record.figures.push_back(std::move(course));
  Figure forces{"boundary_forces",
                "Forces on the boundaries",
                "Of the grains alone, so these are effective forces.",
                {},
                2};
  for (const dem::Wall<dim>& wall : specimen.walls) {
    forces.panels.push_back(
        panel("force", {wall.name + "_normal_force", wall.name + "_shear_force"}));
    forces.panels.back().title = wall.name;
    forces.panels.back().layers[0].label = "normal";
    forces.panels.back().layers[1].label = "shear";
  }
  if (!forces.panels.empty()) record.figures.push_back(std::move(forces));
}

}  // namespace

template <int dim>
void add_layer_picture(Record& record, const dem::Specimen<dim>& specimen, const std::string& name,
                       const std::string& title) {
  const int first = std::ranges::min(specimen.grains, {}, &dem::Grain<dim>::material).material;
  GrainColours colours{{"layer"}};
  colours.values.reserve(specimen.grains.size());
  for (const auto& grain : specimen.grains) colours.values.push_back(grain.material - first + 1);
  add_section_picture(record, specimen, {name, title, "Layers are counted from the bottom."},
                      colours);
}

template <int dim>
std::vector<Result> boundary_forces(const dem::Specimen<dim>& specimen,
                                    const std::vector<dem::Vector<dim>>& wall_forces) {
  std::vector<Result> results;
  results.reserve(2 * wall_forces.size());
  for (std::size_t number = 0; number < wall_forces.size(); ++number) {
    const dem::Wall<dim>& wall = specimen.walls[number];
    const dem::Vector<dim> along = dem::from_section<dim>({wall.normal[dim - 1], -wall.normal[0]});
    results.push_back(boundary_force_results.described(
        {wall.name + "_normal_force", wall_forces[number].dot(wall.normal)}));
    results.push_back(boundary_force_results.described(
        {wall.name + "_shear_force", -wall_forces[number].dot(along)}));
  }
  return results;
}

template <int dim>
void log_slide_leg(Record& record, const dem::Specimen<dim>& specimen,
                   const dem::SlideCourse<dim>& slide, const dem::StepperState<dim>& stepping) {
  const dem::SlideState& state = slide.state;
  const dem::SlideSettings<dim>& settings = slide.settings;
  TableRow row(record, "history");
  row.add("time", "s", state.time)
      .add("speed", "m/s", state.speed)
      .add("largest_speed", "m/s", state.grain_speed)
      .add("displacement", "m", state.displacement)
      .add("moved_share", "", state.moved_share)
      .add("moving_share", "", state.moving_share)
      .add("kinetic_energy", "J", specimen.kinetic_energy())
      .add("broken_bonds", "", stepping.broken_bonds);
  if (settings.water.base) row.add("water_height", "m", slide.leg.water_height);
  if (!settings.erosion.corners.empty())
    row.add("erosion", "m", slide.leg.erosion_distance).add("eroded_mass", "kg", state.eroded_mass);
  for (const Result& force : boundary_forces(specimen, slide.leg.wall_forces))
    row.add(force.key, force.unit, force.value);
  if (state.failed == 0) return;
  if (state.onset_time == state.time) {
    add_move_picture(record, specimen, slide, "onset",
                     fmt::format("At the onset, after {:.3g} s", state.time));
  } else if (state.peak_time == state.time) {
    add_layer_picture(record, specimen, "fastest",
                      fmt::format("At the highest speed, after {:.3g} s", state.time));
  }
}

template <int dim>
void finish_slide_log(Record& record, const dem::Specimen<dim>& specimen,
                      const dem::SlideCourse<dim>& slide, const dem::StepperState<dim>& stepping) {
  const dem::SlideState& state = slide.state;
  const dem::SlideSettings<dim>& settings = slide.settings;
  slide_results.add(record, "failed", state.failed);
  if (state.failed != 0) add_onset_results(record, settings, state);
  slide_results.add(record, {{"peak_speed", state.peak_speed},
                             {"peak_time", state.peak_time},
                             {"peak_grain_speed", state.peak_grain_speed},
                             {"displacement", state.displacement},
                             {"median_displacement", move_quantile(slide, 0.5)},
                             {"moved_share", state.moved_share},
                             {"at_rest", slide.is_at_rest() ? 1.0 : 0.0},
                             {"duration", state.time},
                             {"broken_bonds", stepping.broken_bonds},
                             {"eroded_mass", state.eroded_mass},
                             {"lost_mass", state.lost_mass},
                             {"steps", stepping.steps}});
  if (state.failed != 0) add_run_out(record, specimen, slide, settings.onset_distance);
  const auto history = std::ranges::find(record.tables, "history", &Table::name);
  if (history == record.tables.end()) return;
  for (const Column& column : history->columns) {
    if (column.unit != "N") continue;
    const auto size = [](double force) { return std::abs(force); };
    slide_results.add(record, column.name, column.values.back());
    slide_results.add(record, column.name + "_peak", std::ranges::max(column.values, {}, size));
  }
  if (state.failed != 0) add_layer_picture(record, specimen, "deposit", "The deposit");
  add_move_picture(record, specimen, slide, "displacements", "At the end");
  add_slide_curves(record, specimen, settings);
  if (!settings.shaking.times.empty()) add_shaking_figure(record, settings.shaking);
}

#define ARENITE_SLIDE_LOG(dim)                                                                     \
  template void add_layer_picture(Record&, const dem::Specimen<dim>&, const std::string&,          \
                                  const std::string&);                                             \
  template std::vector<Result> boundary_forces(const dem::Specimen<dim>&,                          \
                                               const std::vector<dem::Vector<(dim)>>&);            \
  template void log_slide_leg(Record&, const dem::Specimen<dim>&, const dem::SlideCourse<dim>&,    \
                              const dem::StepperState<dim>&);                                      \
  template void finish_slide_log(Record&, const dem::Specimen<dim>&, const dem::SlideCourse<dim>&, \
                                 const dem::StepperState<dim>&);
ARENITE_SLIDE_LOG(2)
ARENITE_SLIDE_LOG(3)
#undef ARENITE_SLIDE_LOG

}  // namespace arenite::postproc
