#include <algorithm>

#include "postproc/damage/damage_observer.hpp"
#include "postproc/pictures/pictures.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::postproc {
namespace {

Panel damage_panel(const Record& record, const std::string& title, const std::string& table,
                   const std::string& quantity, const std::string& column, Layer::Kind kind) {
  Panel panel = curve_panel(record, table, "strain_travelled", quantity, {column});
  panel.title = title;
  panel.x = {.label = "axial strain travelled (%)", .unit_size = 0.01, .low = 0};
  panel.layers[0].kind = kind;
  return panel;
}

Panel bond_energy_panel(const Record& record) {
  const Table& table = *std::ranges::find(record.tables, "bond_energies", &Table::name);
  std::vector<std::string> columns;
  for (std::size_t k = 1; k < table.columns.size(); ++k) columns.push_back(table.columns[k].name);
  Panel panel = curve_panel(record, table.name, "load", "share of the bonds", columns);
  panel.title = table.columns[0].unit.empty() ? "Loads and strengths" : "Energies and thresholds";
  panel.y.log = true;
  panel.layers[0].dashes = 1;
  for (Layer& layer : panel.layers) {
    if (layer.label.starts_with("damage")) layer.label += " %";
  }
  return panel;
}

/// The events of a range of rows, seen along y.
Panel event_map(Record& record, const std::string& name, const std::string& title, int dimension,
                std::size_t begin, std::size_t end) {
  constexpr std::size_t most_points = 5000;
  const Table& events = *std::ranges::find(record.tables, "events", &Table::name);
  Table part{name, {}, false};
  std::map<std::string, std::ranges::minmax_result<double>> ranges;
  for (const char* axis : {"x", dimension == 2 ? "y" : "z"}) {
    const Column& column = *std::ranges::find(events.columns, axis, &Column::name);
    ranges[axis] = std::ranges::minmax(column.values);
    part.columns.push_back({axis, "m", {}});
    for (std::size_t row = begin; row < end; row += 1 + (end - begin) / most_points) {
      part.columns.back().values.push_back(column.values[row]);
    }
  }
  const std::string vertical = part.columns[1].name;
  record.tables.push_back(std::move(part));
  Panel panel = curve_panel(record, name, "x", vertical, {vertical});
  panel.title = title;
  panel.equal_aspect = true;
  panel.y.unit_size = panel.x.unit_size;
  panel.y.label = vertical + panel.x.label.substr(1);
  for (const auto& [axis, along] : {std::pair{&panel.x, std::string("x")}, {&panel.y, vertical}}) {
    const auto [low, high] = ranges.at(along);
    if (low == high) continue;
    axis->low = low - 0.03 * (high - low);
    axis->high = high + 0.03 * (high - low);
  }
  panel.layers[0].kind = Layer::Kind::points;
  return panel;
}

}  // namespace

void add_damage_figures(Record& record, int dimension, std::size_t breaks_before_peak) {
  using Kind = Layer::Kind;
  Panel load = curve_panel(record, "curve", "axial_strain", "deviator stress", {"deviator_stress"});
  load.title = "Load";
  load.x = {"axial strain (%)", 0.01};
  Panel damage = damage_panel(record, "Cumulative damage", "emission", "", "damage", Kind::line);
  damage.y = {"broken bonds (%)", 0.01};
  Panel sizes = curve_panel(record, "cluster_sizes", "size", "clusters of this size or more",
                            {"at_peak", "at_end"});
  sizes.title = "Clusters";
  sizes.x.log = sizes.y.log = true;
  for (Layer& layer : sizes.layers) layer.kind = Kind::points;
  std::vector<Panel> panels{load,
                            damage_panel(record, "Acoustic emission", "emission",
                                         "damage per unit of strain", "event_rate", Kind::bars),
                            damage, bond_energy_panel(record), sizes};
  if (std::ranges::count(record.tables, "clustering", &Table::name) > 0) {
    panels.push_back(damage_panel(record, "Diffuse or clustered", "clustering", "clustering index",
                                  "clustering_index", Kind::points));
    panels.back().y.low = 0;
  }
  record.figures.push_back(
      {"damage", "Damage",
       "A cluster is broken bonds that share grains. The clustering index counts the pairs of "
       "breaks within two diameters, among those that follow each other; it is 1 if they fall at "
       "random.",
       std::move(panels)});

  // As many breaks after the peak as before it, so that the two clouds can be compared.
  const std::size_t events =
      std::ranges::find(record.tables, "events", &Table::name)->columns[0].values.size();
  const std::size_t end = std::min(events, 2 * breaks_before_peak);
  if (breaks_before_peak < 10 || end == breaks_before_peak) return;
  record.figures.push_back(
      {"events",
       "Where bonds broke",
       dimension == 2 ? "" : "The whole specimen is seen along y.",
       {event_map(record, "events_before", "Before the peak", dimension, 0, breaks_before_peak),
        event_map(record, "events_after", "The next as many", dimension, breaks_before_peak, end)},
       2});
}

}  // namespace arenite::postproc
