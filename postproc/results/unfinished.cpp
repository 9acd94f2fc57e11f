#include "postproc/results/unfinished.hpp"

#include <algorithm>
#include <cmath>

#include "postproc/results/tables.hpp"

namespace arenite::postproc {
namespace {

bool has_a_figure(const Record& record, const Table& table) {
  return std::ranges::any_of(record.figures, [&](const Figure& figure) {
    return std::ranges::any_of(figure.panels, [&](const Panel& panel) {
      return std::ranges::count(panel.layers, table.name, &Layer::source) > 0;
    });
  });
}

/// Columns of one unit share a panel. Pure numbers have nothing in common, so each gets its own.
std::vector<std::vector<std::string>> columns_by_panel(const Table& table) {
  constexpr std::size_t most_lines = 6;
  std::vector<std::vector<std::string>> panels;
  std::map<std::string, std::size_t> panel_of_unit;
  for (std::size_t k = 1; k < table.columns.size(); ++k) {
    const Column& column = table.columns[k];
    if (column.values.size() != table.columns[0].values.size() ||
        std::ranges::none_of(column.values, [](double value) { return std::isfinite(value); })) {
      continue;
    }
    const auto shared = panel_of_unit.find(column.unit);
    if (column.unit.empty() || shared == panel_of_unit.end() ||
        panels[shared->second].size() == most_lines) {
      panel_of_unit[column.unit] = panels.size();
      panels.emplace_back();
    }
    panels[panel_of_unit[column.unit]].push_back(column.name);
  }
  return panels;
}

}  // namespace

void draw_unfinished_curves(Record& record) {
  constexpr std::size_t most_panels = 12;
  for (const Table& table : record.tables) {
    if (!table.is_curve || has_a_figure(record, table)) continue;
    Figure figure{table.name,
                  "The table " + table.name + ", as far as the stage got",
                  "The stage failed before it could make its own figures.",
                  {}};
    while (std::ranges::count(record.figures, figure.name, &Figure::name) > 0)
      figure.name += "_so_far";
    for (const std::vector<std::string>& columns : columns_by_panel(table)) {
      if (figure.panels.size() == most_panels) break;
      figure.panels.push_back(curve_panel(record, table.name, table.columns[0].name,
                                          columns.size() == 1 ? spaced_words(columns[0]) : "value",
                                          columns));
    }
    if (!figure.panels.empty()) record.figures.push_back(std::move(figure));
  }
}

}  // namespace arenite::postproc
