#include "continuum/mesh/section.hpp"

#include <bit>
#include <cmath>

namespace arenite::continuum {
namespace {

/// Where the plane meets a cell's edges, in order round their centre.
std::vector<Vector<2>> cut_cell(const Mesh<3>& mesh, const Corners& cell, int axis,
                                double position) {
  const bool simplex = mesh.has_simplices();
  std::vector<Vector<2>> polygon;
  Vector<2> sum = Vector<2>::Zero();
  for (unsigned i = 0; i < cell.size(); ++i) {
    for (unsigned j = 0; j < i; ++j) {
      if (!simplex && !std::has_single_bit(i ^ j)) continue;
      const Vector<3>& a = mesh.vertices[cell[simplex ? i : round_order[i]]];
      const Vector<3>& b = mesh.vertices[cell[simplex ? j : round_order[j]]];
      if ((a[axis] < position) == (b[axis] < position)) continue;
      const Vector<3> point = a + (position - a[axis]) / (b[axis] - a[axis]) * (b - a);
      sum += polygon.emplace_back(point[axis == 0 ? 1 : 0], point[axis == 2 ? 1 : 2]);
    }
  }
  std::ranges::sort(polygon, {}, [&](const Vector<2>& point) {
    const Vector<2> arm = point - sum / polygon.size();
    return std::atan2(arm[1], arm[0]);
  });
  return polygon;
}

}  // namespace

Section cut_mesh(const Mesh<3>& mesh, int axis, double position) {
  const auto [low, high] = mesh.bounds();
  // The shift keeps the plane off the faces of a structured mesh.
  const double shift = 1e-7 * (high[axis] - low[axis]);
  position = std::clamp(position + shift, low[axis] + shift, high[axis] - shift);
  Section section;
  for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell) {
    const std::vector<Vector<2>> polygon = cut_cell(mesh, mesh.cells[cell], axis, position);
    for (std::size_t i = 2; i < polygon.size(); ++i) {
      section.corners.insert(section.corners.end(), {polygon[0], polygon[i - 1], polygon[i]});
      section.cells.push_back(cell);
    }
  }
  return section;
}

}  // namespace arenite::continuum
