#pragma once

// Grains from files that list one quantity after the other: VTK's, and Lethe's insertion lists.

#include "io/formats/foreign_packing.hpp"

namespace arenite::io {

struct PointArray {
  std::string name;
  std::size_t components = 1;
  std::vector<double> values = {};  ///< point by point
};

struct PointArrays {
  std::size_t points = 0;
  std::vector<PointArray> arrays;  ///< each with values for all points
  int first_type = 1;              ///< as in ForeignPacking
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
};

/// In the file's own units. The components of "v" are the columns "v:0", "v:1" and so on.
ForeignPacking packing_of_points(const PointArrays& points, const std::string& file,
                                 const ReadSettings& settings);

}  // namespace arenite::io
