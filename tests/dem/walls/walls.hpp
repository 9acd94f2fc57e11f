#pragma once

// What the suites of walls share.

#include "dem/specimen/editing.hpp"
#include "dem/step/stepper.hpp"
#include "dem/walls/shapes.hpp"
#include "tests/dem/specimens.hpp"

namespace arenite::tests {

template <int dim>
dem::Wall<dim> wall_of_facets(std::vector<dem::Facet<dim>> facets) {
  return {.name = "mesh", .shape = dem::WallShape::facets, .facets = std::move(facets)};
}

/// The level floor through the origin, in facets of about this size, out to ±`reach`.
template <int dim>
dem::Wall<dim> tiled_floor(double reach, double size) {
  std::vector<dem::Facet<dim>> facets;
  const int count = static_cast<int>(std::ceil(2 * reach / size));
  const auto at = [&](int k) { return reach * (2.0 * k / count - 1); };
  for (int i = 0; i < count; ++i) {
    if constexpr (dim == 2) {
      facets.push_back({dem::Vector<2>(at(i), 0), dem::Vector<2>(at(i + 1), 0)});
    } else {
      for (int j = 0; j < count; ++j) {
        const auto corner = [&](int x, int y) { return dem::Vector<3>(at(i + x), at(j + y), 0); };
        dem::add_flat_face<3>(facets, {corner(0, 0), corner(1, 0), corner(1, 1), corner(0, 1)});
      }
    }
  }
  return wall_of_facets<dim>(facets);
}

/// One leg. The sample is of its last step.
template <int dim>
dem::Sample<dim> step_leg(dem::Specimen<dim>& specimen, const dem::Drive<dim>& drive,
                          std::int64_t steps, dem::StepperState<dim>* kept = nullptr) {
  dem::StepperState<dim> fresh;
  dem::Stepper<dim> stepper(specimen, kept != nullptr ? *kept : fresh, drive);
  dem::Sample<dim> sample = stepper.advance(steps);
  stepper.store();
  return sample;
}

/// 600 beads under pressure in a box of planes, whose last is the lid.
template <int dim>
dem::Specimen<dim> boxed_beads(const dem::Specimen<dim>& packing = resting_beads<dim>()) {
  dem::Specimen<dim> specimen = packing;
  dem::wrap_grains(specimen);
  specimen.cell.periodic.fill(false);
  specimen.contacts.clear();
  for (int face = 0; face < 2 * dim; ++face) {
    const dem::Vector<dim> normal = (face % 2 == 0 ? 1.0 : -1.0) * dem::Vector<dim>::Unit(face / 2);
    const double level = -dem::parallel_max(specimen.grains.size(), [&](std::size_t i) {
      return 1 + specimen.grains[i].radius - normal.dot(specimen.grains[i].position);
    });
    specimen.walls.push_back({.point = (level + 1) * normal, .normal = normal});
  }
  return specimen;
}

}  // namespace arenite::tests
