#pragma once

// The tables of a slope: lines of its cross-section, and accelerograms. docs/slopes.md has their
// forms. Faults throw std::invalid_argument, and name the member that settles them as a key.

#include "dem/experiments/slope/section.hpp"
#include "io/formats/text_table.hpp"

namespace arenite::io {

struct PolylineTableSettings {
  std::string length_unit;
  std::vector<std::string> columns;  ///< those of x and of the elevation, or none
  DecimalMark decimal = DecimalMark::detect;
};

dem::Polyline read_polyline(const std::filesystem::path& file,
                            const PolylineTableSettings& settings);

struct AccelerogramSettings {
  std::string acceleration_unit;
  std::string time_column;
  std::string acceleration_column;
  std::string vertical_column;
  std::optional<double> record_step;  ///< s, in place of a column of times
  DecimalMark decimal = DecimalMark::detect;
};

struct Accelerogram {
  std::vector<double> times;     ///< s from the first, rising; at least two
  std::vector<double> main;      ///< m/s²
  std::vector<double> vertical;  ///< m/s², upwards; empty unless its column is named
};

/// From a table, or from a record in the AT2 form of the PEER database.
Accelerogram read_accelerogram(const std::filesystem::path& file,
                               const AccelerogramSettings& settings);

}  // namespace arenite::io
