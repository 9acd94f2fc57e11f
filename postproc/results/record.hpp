#pragma once

// What a stage or an analysis hands back: numbers, arrays, and figures that name those arrays.

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "postproc/results/mesh.hpp"

namespace arenite::postproc {

/// One number of summary.json, in SI units.
struct Result {
  std::string key;
  double value = 0;
  std::string unit;  ///< empty for a pure number
  std::string meaning;
};

struct Column {
  std::string name;
  std::string unit;
  std::vector<double> values;
};

/// Columns of equal length.
struct Table {
  std::string name;
  std::vector<Column> columns;
  bool is_curve = true;  ///< a curve also gets a CSV; a long table of grains or contacts does not

  /// Appends one value to each column.
  void add_row(std::initializer_list<double> row) {
    for (std::size_t i = 0; i < row.size(); ++i) columns.at(i).values.push_back(row.begin()[i]);
  }
};

/// Values on a regular plane grid; x runs fastest.
struct Map {
  std::string name;
  std::string unit;
  std::vector<double> x;  ///< m
  std::vector<double> y;  ///< m
  std::vector<double> values;
};

/// One thing drawn in a panel.
struct Layer {
  enum class Kind {
    line,      ///< columns: x, y, optionally error (a band)
    points,    ///< columns: x, y, optionally error (bars)
    bars,      ///< columns: x, y
    band,      ///< columns: x, low, high
    rose,      ///< columns: angle (rad), y; makes the panel polar
    discs,     ///< columns: x, y, radius, optionally colour
    segments,  ///< columns: x0, y0, x1, y1, optionally weight (width and colour): force chains
    arrows,    ///< columns: x, y, dx, dy
    map,       ///< the source is a Map; columns x and y, if any, name axes that are no lengths
    mesh       ///< the source is a plane Mesh; optionally colour, a point or cell field
  };
  Kind kind = Kind::line;
  std::string source;                          ///< a table, map or mesh of the same record
  std::map<std::string, std::string> columns;  ///< role to column name
  std::string label = {};                      ///< for the legend or the colour bar
  int colour = -1;                             ///< place in the palette; -1 takes the next
  int dashes = 0;                              ///< 0 solid, 1 dashed, 2 dotted, 3 dash-dot
};

struct Axis {
  std::string label;     ///< with its unit, as shown
  double unit_size = 1;  ///< values are divided by it: 1e6 shows Pa as MPa
  bool log = false;
  bool reversed = false;  ///< for depth
  /// Limits in the data's units; left out, they follow the data.
  std::optional<double> low = {};
  std::optional<double> high = {};
};

struct Panel {
  std::string title;
  Axis x;
  Axis y;
  std::vector<Layer> layers;
  Axis colour = {};           ///< panels of one figure with the same colour label share one scale
  bool equal_aspect = false;  ///< as for circles; discs, segments, arrows, maps and meshes imply it
};

struct Figure {
  std::string name;
  std::string title;
  std::string caption;
  std::vector<Panel> panels;
  int panels_per_row = 3;
};

struct Record {
  std::vector<Result> results;
  std::vector<Table> tables;
  std::vector<Map> maps;
  std::vector<Figure> figures;
  std::vector<std::string> notes;  ///< sentences for the report: verdicts and warnings
  std::vector<Mesh> meshes = {};

  /// The runner gives results the units and meanings that their stage or analysis declares.
  void add(const std::string& key, double value) { results.push_back({key, value}); }
  void add(std::initializer_list<Result> more) { results.insert(results.end(), more); }
};

}  // namespace arenite::postproc
