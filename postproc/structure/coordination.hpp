#pragma once

// Counts of contacts, and the space between the grains. Contacts with walls are left out.

#include <vector>

#include "dem/contact/network.hpp"

namespace arenite::postproc {

/// The pairs less than `gap` apart, as contacts without forces, for the measures of geometry.
template <int dim>
dem::Network<dim> near_network(const dem::Specimen<dim>& specimen, double gap);

template <int dim>
std::vector<int> contact_counts(const dem::Specimen<dim>& specimen,
                                const dem::Network<dim>& network);

struct SizeClass {
  double radius = 0;  ///< m, the mean
  double grains = 0;
  double coordination = 0;  ///< over the grains of this class
  double rattler_fraction = 0;
};

struct Coordination {
  double mean = 0;      ///< 2 contacts / grains
  double backbone = 0;  ///< the same once the rattlers and their contacts are taken away
  double rattler_fraction = 0;
  std::vector<double> shares;      ///< of the grains with 0, 1, 2... contacts
  std::vector<SizeClass> classes;  ///< from small to large, none empty
};

/// Each radius is a class if there are at most `most_classes`; else the classes are equally wide
/// in the logarithm of the radius. `least_contacts` is that of dem::find_rattlers; 0 takes 2 with
/// friction and dim + 1 without.
template <int dim>
Coordination measure_coordination(const dem::Specimen<dim>& specimen,
                                  const dem::Network<dim>& network, int least_contacts = 0,
                                  int most_classes = 8);

/// Area (2D) or volume (3D) of the lenses that two grains share.
template <int dim>
double overlap_measure(const dem::Specimen<dim>& specimen, const dem::Network<dim>& network);

/// The cell, shrunk or grown along its open edges to just hold the grains.
template <int dim>
dem::Cell<dim> envelope_of(const dem::Specimen<dim>& specimen);

}  // namespace arenite::postproc
