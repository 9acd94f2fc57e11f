#pragma once

// The two halves of the `structure` stage: what the positions show, and what the forces show.

#include <numbers>
#include <string>

#include "dem/contact/network.hpp"
#include "postproc/results/record.hpp"
#include "postproc/structure/correlations.hpp"

namespace arenite::cases {

/// Lengths are in mean diameters.
template <int dim>
struct StructureSettings {
  double contact_gap = 0;
  int least_contacts = 0;
  int size_classes = 8;
  double range = dim == 2 ? 12 : 4.5;
  double bin_width = 0.02;
  int rose_bins = 36;
  double chain_angle = std::numbers::pi / 6;
  double chain_force = 1;
};

template <int dim>
void record_geometry(postproc::Record& record, const dem::Specimen<dim>& specimen,
                     const dem::Network<dim>& network, const StructureSettings<dim>& settings);

template <int dim>
void record_forces(postproc::Record& record, const dem::Specimen<dim>& specimen,
                   const dem::Network<dim>& network, const StructureSettings<dim>& settings);

/// Adds a curve against distance in diameters, and returns the panel that draws it.
postproc::Panel radial_panel(postproc::Record& record, const std::string& name,
                             const postproc::RadialFunction& function, double diameter,
                             const std::string& title, const std::string& label);

}  // namespace arenite::cases
