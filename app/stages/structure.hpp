#pragma once

// The two halves of the `structure` stage: what the positions show, and what the forces show.

#include <numbers>
#include <string>

#include "dem/contact/network.hpp"
#include "postproc/results/result_list.hpp"
#include "postproc/structure/correlations.hpp"

namespace arenite::app {

inline const postproc::ResultList geometry_results{
    {"porosity", "", "1 − solid fraction: overlaps counted twice"},
    {"porosity_corrected", "", "Porosity with overlaps counted once"},
    {"porosity_envelope", "", "Porosity of the smallest box that holds the grains"},
    {"coordination_backbone", "", "Coordination without the rattlers"},
    {"coordination_small", "", "Contacts per grain of the smallest class"},
    {"coordination_large", "", "Contacts per grain of the largest class"},
    {"rattler_fraction", "", "Share of grains with too few contacts to be held"},
    {"fabric_IJ", "", "Mean of that product of the components of the contact normals"},
    {"fabric_anisotropy", "", "Largest less smallest eigenvalue of the fabric"},
    {"fabric_angle", "deg", "Main direction of the fabric, from the horizontal"},
    {"q6", "", "Q6 of all contacts; 0.575 in an FCC crystal, 0.741 in a hexagonal layer"},
    {"q6_local", "", "Mean Q6 of a grain's own contacts"},
    {"psi6_global", "", "Six-fold order of all contacts; 1 in one crystal"},
    {"psi6_local", "", "Mean six-fold order of a grain's own contacts"},
    {"psi6_local_close_packed", "", "The same, over six contacts for every grain"}};

inline const postproc::ResultList force_results{
    {"weak_exponent", "", "α of P(f) ∝ f^α below the mean force"},
    {"tail_decay", "", "β of P(f) ∝ exp(−β f) above the mean force"},
    {"tail_curvature", "", "k² of P(f) ∝ exp(−k² (f − f0)²) above the mean force"},
    {"tail_centre", "", "f0 of that Gaussian"},
    {"mean_normal_force", "N", "Mean size of the normal force between grains"},
    {"force_deviation", "", "Standard deviation of f, the normal force over its mean"},
    {"force_ratio_largest", "", "Largest f"},
    {"tension_fraction", "", "Share of the contacts that pull"},
    {"sliding_fraction", "", "Share of frictional contacts at the Coulomb limit"},
    {"strong_fraction", "", "Share of contacts at or above the mean force"},
    {"strong_pressure_share", "", "Share of the pressure that they carry"},
    {"strong_anisotropy", "", "Fabric anisotropy of the strong contacts"},
    {"weak_anisotropy", "", "Fabric anisotropy of the weak contacts"},
    {"strong_deviator_share", "", "Share of the deviatoric stress that strong contacts carry"},
    {"chain_length_mean", "", "Mean contacts in a chain of 3 or more"},
    {"chain_length_longest", "", "Contacts in the longest chain"},
    {"chain_fraction", "", "Share of contacts in chains of 3 or more"},
    {"force_correlation_length", "m",
     "Last distance at which normal forces are clearly correlated"}};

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

}  // namespace arenite::app
