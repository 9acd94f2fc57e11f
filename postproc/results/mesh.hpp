#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace arenite::postproc {

struct Field {
  std::string name;
  std::string unit;
  std::vector<double> values;  ///< components run fastest
  int components = 1;
};

/// An unstructured mesh of one shape of cell, with corners in VTK's order (round a quadrilateral).
struct Mesh {
  enum class Shape { point, line, triangle, quadrilateral, tetrahedron, hexahedron };
  std::string name;
  int dimension = 2;  ///< coordinates of a point
  Shape shape = Shape::point;
  std::vector<double> points = {};       ///< m
  std::vector<std::int64_t> cells = {};  ///< each cell's corners, as places in `points`
  std::vector<Field> point_fields = {};
  std::vector<Field> cell_fields = {};
};

}  // namespace arenite::postproc
