#include "io/formats/point_arrays.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "io/files/limits.hpp"
#include "io/formats/grain_columns.hpp"
#include "io/formats/lines.hpp"

namespace arenite::io {

ForeignPacking packing_of_points(const PointArrays& points, const std::string& file,
                                 const ReadSettings& settings) {
  ForeignPacking packing{.file = file,
                         .warnings = points.warnings,
                         .notes = points.notes,
                         .first_type = points.first_type,
                         .counts_points = true};
  if (points.points == 0) throw std::invalid_argument(file + ": the file has no points");
  require_memory_for(file, bytes_a_loaded_grain * static_cast<double>(points.points));
  std::vector<Heading> headings;
  std::vector<std::pair<const PointArray*, std::size_t>> sources;
  for (const PointArray& array : points.arrays) {
    for (std::size_t component = 0; component < array.components; ++component) {
      headings.push_back(
          {array.components == 1 ? array.name : fmt::format("{}:{}", array.name, component), ""});
      sources.emplace_back(&array, component);
    }
  }
  GrainColumns columns(headings, settings, file);
  columns.refuse_units();
  GrainRow row;
  row.text = [](std::size_t) { return std::string_view(); };
  row.number = [&](std::size_t column) {
    const auto [array, component] = sources[column];
    const double value = array->values[row.line * array->components + component];
    if (std::isfinite(value)) return value;
    throw std::invalid_argument(fmt::format("{}: {} is not a finite number",
                                            packing.place(row.line),
                                            quoted_excerpt(headings[column].name)));
  };
  // A piece may hold copies of its neighbours' points.
  const auto ghosts = std::ranges::find(points.arrays, "vtkGhostType", &PointArray::name);
  packing.grains.reserve(points.points);
  for (row.line = 0; row.line < points.points; ++row.line) {
    if (ghosts == points.arrays.end() || ghosts->values[row.line] == 0) columns.add(row, packing);
  }
  if (packing.grains.empty()) throw std::invalid_argument(file + ": all its points are ghosts");
  columns.finish(packing);
  return packing;
}

}  // namespace arenite::io
