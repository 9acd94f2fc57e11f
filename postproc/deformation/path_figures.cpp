#include "postproc/deformation/path_figures.hpp"

#include <algorithm>
#include <cmath>

#include "postproc/results/tables.hpp"

namespace arenite::postproc {
namespace {

bool curve_varies(const Record& record, const std::string& name, double least) {
  const Table& curve = *std::ranges::find(record.tables, "curve", &Table::name);
  const auto column = std::ranges::find(curve.columns, name, &Column::name);
  return column != curve.columns.end() &&
         std::ranges::any_of(column->values, [&](double value) { return std::abs(value) > least; });
}

}  // namespace

void add_stress_path_figure(Record& record, const std::string& strain, const std::string& stress) {
  const auto panel = [&](const std::string& title, const std::string& x, const std::string& label,
                         const std::string& y) {
    Panel made = curve_panel(record, "curve", x, label, {y});
    made.title = title;
    if (x == strain) made.x = {spaced_words(strain) + " (%)", 0.01};
    if (x == "mean_stress") made.x.label.replace(0, x.size(), "mean effective stress p′");
    return made;
  };
  const std::string label =
      stress == "deviator_stress" ? "deviator q" : "shear " + spaced_words(stress);
  std::vector<Panel> panels{panel("Stress against strain", strain, label, stress),
                            panel("Effective stress path", "mean_stress", label, stress)};
  panels[1].x.low = 0;
  if (curve_varies(record, "void_ratio", 0)) {
    Panel& state = panels.emplace_back(panel("State", "mean_stress", "void ratio e", "void_ratio"));
    // A stress or a volume that is held would show only its noise.
    const std::vector<double>& means = column_of(record, "curve", "mean_stress");
    const auto [least, most] = std::ranges::minmax(column_of(record, "curve", "void_ratio"));
    state.x.log = true;
    state.x.high = 2 * std::ranges::max(means);
    state.x.low = std::max(std::ranges::min(means) / 2, 1e-4 * *state.x.high);
    state.y.low = least - std::max(0.1 * (most - least), 0.002);
    state.y.high = most + std::max(0.1 * (most - least), 0.002);
  }
  const bool is_undrained = curve_varies(record, "pore_pressure_ratio", 0);
  if (is_undrained) {
    panels.push_back(panel("Excess pore pressure",
                           curve_varies(record, "cycles", 0) ? "cycles" : strain,
                           "pore pressure ratio", "pore_pressure_ratio"));
  }
  if (curve_varies(record, "volumetric_strain", 1e-5)) {
    panels.push_back(panel("Volume", strain, "", "volumetric_strain"));
    panels.back().y = {"volumetric strain (%)", 0.01};
  }
  record.figures.push_back(
      {"stress_path", "Stress path and state",
       std::string(
           "Compression is positive, so dilation points down. All stresses are effective.") +
           (is_undrained ? " The pore pressure is that of the like undrained test: what the "
                           "confining stress has lost."
                         : ""),
       panels, panels.size() == 4 ? 2 : 3});
}

void add_k0_figure(Record& record, bool has_formula) {
  Panel panel = curve_panel(record, "k0", "axial_stress", "lateral / axial stress", {"k0"});
  panel.x.log = true;
  panel.layers[0].label = "grains";
  if (has_formula) {
    panel.layers.push_back({Layer::Kind::line,
                            "k0",
                            {{"x", "axial_stress"}, {"y", "formula"}},
                            "(1 − sin φ) OCR^sin φ",
                            -1,
                            1});
  }
  record.figures.push_back(
      {"k0",
       "Earth pressure at rest",
       std::string("The ratio forgets the first state as the load grows, and rises on unloading.") +
           (has_formula ? " The formula is Jaky's (1944) on loading, and Mayne and Kulhawy's "
                          "(1982) on unloading."
                        : ""),
       {panel}});
}

void add_probe_figure(Record& record, int dimension) {
  std::vector<Panel> panels;
  for (const std::string kind : {"stress", "strain"}) {
    Panel& panel = panels.emplace_back(
        curve_panel(record, "probes", "lateral_" + kind, "axial " + kind, {"axial_" + kind}));
    panel.title = "Change of " + kind;
    panel.x.unit_size = panel.y.unit_size;
    panel.x.label = (dimension == 3 ? "√2 × lateral" : "lateral") + panel.y.label.substr(5);
    panel.layers[0].kind = Layer::Kind::points;
    panel.equal_aspect = true;
  }
  record.figures.push_back({"probes", "Response envelope",
                            "Each point is a probe from the same state. A linear solid turns a "
                            "circle into an ellipse round the origin.",
                            panels, 2});
}

}  // namespace arenite::postproc
