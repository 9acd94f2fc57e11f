#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "dem/parallel/loops.hpp"
#include "dem/parallel/memory.hpp"
#include "dem/specimen/specimen.hpp"
#include "postproc/results/mesh.hpp"

namespace arenite::postproc {

/// The grains' places in the cell, with room for a tenth more.
template <int dim>
std::vector<double> grain_points(const dem::Specimen<dim>& specimen) {
  const dem::Periodicity<dim> periodicity(specimen.cell);
  std::vector<double> points;
  points.reserve(specimen.grains.size() * dim * 11 / 10);
  dem::make_anew(points, specimen.grains.size() * dim);
  dem::parallel_for(specimen.grains.size(), [&](std::size_t i) {
    std::ranges::copy(periodicity.wrap(specimen.grains[i].position), &points[i * dim]);
  });
  return points;
}

/// The grains as points, with the field "radius".
template <int dim>
Mesh grain_cloud(const std::string& name, const dem::Specimen<dim>& specimen) {
  Mesh mesh{name, dim, Mesh::Shape::point, grain_points(specimen)};
  std::vector<double>& radii = mesh.point_fields.emplace_back(Field{"radius", "m", {}}).values;
  dem::make_anew(radii, specimen.grains.size());
  dem::make_anew(mesh.cells, specimen.grains.size());
  dem::parallel_for(specimen.grains.size(), [&](std::size_t i) {
    radii[i] = specimen.grains[i].radius;
    mesh.cells[i] = static_cast<std::int64_t>(i);
  });
  return mesh;
}

}  // namespace arenite::postproc
