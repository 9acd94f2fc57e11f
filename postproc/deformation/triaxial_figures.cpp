#include <algorithm>
#include <cmath>

#include "postproc/deformation/triaxial_observer.hpp"
#include "postproc/pictures/pictures.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::postproc {
namespace {

using Series = std::vector<std::pair<std::string, std::string>>;  ///< column and label

/// Columns of the curve against axial strain. A pure number keeps the axis that it is given.
Panel strain_panel(const Table& curve, const std::string& title, const Axis& axis,
                   const Series& series) {
  Panel panel{title, {"axial strain (%)", 0.01}, axis, {}};
  double largest = 0;
  for (const auto& [name, label] : series) {
    const Column& column = *std::ranges::find(curve.columns, name, &Column::name);
    for (const double value : column.values) largest = std::fmax(largest, std::abs(value));
    if (!column.unit.empty()) panel.y = scaled_axis(axis.label, column.unit, largest);
    panel.layers.push_back(
        {Layer::Kind::line, curve.name, {{"x", "axial_strain"}, {"y", name}}, label});
  }
  return panel;
}

Panel three_moments(Panel panel, Layer::Kind kind, const std::string& table,
                    const std::string& role, const std::string& column) {
  for (const char* moment : {"start", "peak", "end"}) {
    panel.layers.push_back({kind, table, {{role, column}, {"y", moment}}, moment});
  }
  return panel;
}

/// In place of the volume, unless that was measurably lost.
void show_pore_pressure(const Record& record, const Table& curve, Figure& figure) {
  figure.title = "Stresses at constant volume";
  figure.caption =
      "Compression is positive, and all stresses are effective. The pore pressure is that of the "
      "like undrained test: the confining pressure less the lateral stress.";
  const Panel volume = figure.panels.back();
  figure.panels.pop_back();
  Panel path = curve_panel(record, "curve", "mean_stress", "deviator q", {"deviator_stress"});
  path.title = "Effective stress path";
  path.x.label.replace(0, std::string("mean stress").size(), "mean effective stress p′");
  path.x.low = 0;
  Panel pore = strain_panel(curve, "Excess pore pressure", {"pore pressure / confining pressure"},
                            {{"pore_pressure_ratio", ""}});
  if (std::ranges::count(curve.columns, "cycles", &Column::name) > 0) {
    pore.x = {"cycles"};
    pore.layers[0].columns["x"] = "cycles";
  }
  figure.panels.insert(
      figure.panels.end(),
      {strain_panel(curve, "Deviator", {"deviator q"}, {{"deviator_stress", ""}}), path, pore});
  const Column& strain = *std::ranges::find(curve.columns, "volumetric_strain", &Column::name);
  if (std::ranges::any_of(strain.values, [](double value) { return std::abs(value) > 1e-5; }))
    figure.panels.push_back(volume);
}

}  // namespace

void add_triaxial_figures(Record& record) {
  const Table& curve = *std::ranges::find(record.tables, "curve", &Table::name);
  record.figures.push_back(
      {"curve",
       "Stress and volume",
       "Compression is positive, so dilation points down. The core is the middle half of the "
       "height, clear of any membrane.",
       {strain_panel(curve, "Stresses", {"stress"},
                     {{"axial_stress", "axial"},
                      {"lateral_stress", "lateral"},
                      {"core_lateral_stress", "lateral, in the core"}}),
        strain_panel(curve, "Stress ratio", {"larger / smaller stress"}, {{"stress_ratio", ""}}),
        strain_panel(curve, "Volume", {"volumetric strain (%)", 0.01},
                     {{"volumetric_strain", ""}})}});
  if (std::ranges::count(curve.columns, "pore_pressure", &Column::name) > 0)
    show_pore_pressure(record, curve, record.figures.back());
  const Column& lateral = *std::ranges::find(curve.columns, "lateral_stress", &Column::name);
  if (std::ranges::all_of(lateral.values, [](double stress) { return stress == 0; })) {
    record.figures.back() = {
        "curve",
        "Force against displacement",
        "The sides are bare.",
        {curve_panel(record, "curve", "displacement", "force", {"axial_force"})}};
  }
  record.figures.push_back(
      {"contacts",
       "Contacts",
       "Coordination leaves out the grains of the membrane and the platens.",
       {strain_panel(curve, "Coordination", {"contacts per grain"}, {{"coordination", ""}}),
        strain_panel(
            curve, "Fabric and sliding", {"share"},
            {{"fabric_anisotropy", "fabric anisotropy"}, {"sliding_fraction", "sliding contacts"}}),
        three_moments({"Normal forces", {"force / mean"}, {"probability density", 1, true}, {}},
                      Layer::Kind::points, "force_distribution", "x", "force"),
        three_moments({"Contact directions", {}, {"density (1/rad)"}, {}}, Layer::Kind::rose,
                      "contact_rose", "angle", "angle")},
       2});
  record.figures.push_back(
      {"energy",
       "Energy",
       "The work of the ends and the sides is stored in the contacts, or lost.",
       {strain_panel(curve, "Budget", {"energy"},
                     {{"work", "work"},
                      {"elastic_energy", "elastic"},
                      {"slip_loss", "lost by slip"},
                      {"damping_loss", "lost by damping"},
                      {"fracture_loss", "lost by fracture"}}),
        strain_panel(curve, "Kinetic energy", {"energy"},
                     {{"translation_energy", "translation"}, {"rotation_energy", "rotation"}})},
       2});
}

}  // namespace arenite::postproc
