#pragma once

// Specimens that the suites of dem and coupling share.

#include <algorithm>

#include "dem/experiments/packing/equilibration.hpp"
#include "dem/experiments/packing/gas.hpp"
#include "dem/neighbours/near_pairs.hpp"
#include "dem/parallel/random.hpp"

namespace arenite::tests {

inline dem::Material glass_material() {
  return {.shear_modulus = 30e9,
          .poisson_ratio = 0.2,
          .density = 2500,
          .friction = 0.3,
          .restitution = 0.5};
}

inline constexpr double bead_radius = 1e-4;
inline constexpr double bead_pressure = 1e7;

/// No grains yet, in an open cell a metre wide round the origin.
template <int dim>
dem::Specimen<dim> open_space(const dem::Material& material = glass_material()) {
  dem::Specimen<dim> specimen;
  specimen.materials = {material};
  specimen.cell.origin.setConstant(-0.5);
  return specimen;
}

template <int dim>
dem::Grain<dim>& add_grain(dem::Specimen<dim>& specimen, const dem::Vector<dim>& position,
                           double radius = bead_radius) {
  dem::Grain<dim>& grain = specimen.grains.emplace_back();
  grain.position = position;
  grain.radius = radius;
  grain.mass = specimen.materials[0].density * specimen.grain_volume(radius);
  return grain;
}

template <int dim>
dem::CellControl<dim> holding_pressure(double pressure) {
  dem::CellControl<dim> control;
  control.stress = pressure * dem::Tensor<dim>::Identity();
  control.holds_stress.diagonal().setConstant(true);
  return control;
}

template <int dim>
void bring_to_rest(dem::Specimen<dim>& specimen, const dem::EquilibrationSettings<dim>& settings) {
  dem::Simulation<dim> simulation(specimen);
  dem::equilibrate(simulation, settings);
}

/// Bonds each contact with this cement, at rest length.
template <int dim>
void bond_contacts(dem::Specimen<dim>& specimen, const dem::Cement& cement, double threshold,
                   double gap = 0) {
  specimen.cements = {cement};
  for (const dem::NearPair<dim>& pair : dem::find_near_pairs(specimen, gap)) {
    specimen.bonds.push_back({.first = pair.first,
                              .second = pair.second,
                              .rest_length = pair.branch.norm(),
                              .threshold = threshold});
  }
}

/// As stiff as the beads' own contacts, with moments.
inline constexpr dem::Cement stiff_cement{.tension_stiffness = 4e5,
                                          .compression_stiffness = 4e5,
                                          .shear_stiffness = 3e5,
                                          .bending_stiffness = 1e-3,
                                          .twist_stiffness = 2e-3,
                                          .fade_time = 1e-6};

/// 600 glass beads, packed once without friction to a quiet rest.
template <int dim>
const dem::Specimen<dim>& resting_beads() {
  static const dem::Specimen<dim> beads = [] {
    dem::Specimen<dim> specimen = open_space<dim>();
    dem::make_gas<dim>({.grains = 600, .sizes = {.radius = bead_radius, .spread = 0.1}}, 1,
                       specimen);
    bring_to_rest<dim>(
        specimen,
        {.cell = holding_pressure<dim>(bead_pressure), .frictionless = true, .tolerance = 1e-9});
    return specimen;
  }();
  return beads;
}

}  // namespace arenite::tests
