#pragma once

// Ready figures of any specimen. A 3D one is cut in a vertical slice (the x-z plane), and a large
// one is shown in a window.

#include <optional>
#include <string>
#include <vector>

#include "dem/contact/network.hpp"
#include "postproc/results/axes.hpp"

namespace arenite::postproc {

template <int dim>
struct View {
  std::optional<dem::Vector<dim>> centre = {};  ///< m; the middle of the grains if left out
  std::size_t most_grains = 12000;              ///< about how many the window holds
};

/// One value a grain, to colour them by.
struct GrainColours {
  Axis axis = {};
  std::vector<double> values = {};  ///< empty: the material, or the radius if there is only one
};

/// Adds the figure "force_chains": contacts as lines whose width and colour show the normal force.
template <int dim, class Contacts>
void add_force_chains(Record& record, const dem::Specimen<dim>& specimen,
                      const dem::Network<dim, Contacts>& network, const View<dim>& view = {});

/// Adds the figure "grains".
template <int dim>
void add_grain_picture(Record& record, const dem::Specimen<dim>& specimen,
                       const GrainColours& colours = {}, const View<dim>& view = {});

// The same as panels, for figures of several. Each adds the table `name` to the record.

/// `weights` holds one value for each of network.contacts, signed or not; empty takes the normal
/// force over its mean. Contacts with a NaN weight are left out.
template <int dim, class Contacts>
Panel force_chain_panel(Record& record, const std::string& name, const dem::Specimen<dim>& specimen,
                        const dem::Network<dim, Contacts>& network, const View<dim>& view = {},
                        const std::vector<double>& weights = {});

template <int dim>
Panel grain_panel(Record& record, const std::string& name, const dem::Specimen<dim>& specimen,
                  const GrainColours& colours = {}, const View<dim>& view = {});

/// A sentence for a caption on which part of the specimen is shown; empty if all of it is.
template <int dim>
std::string describe_view(const dem::Specimen<dim>& specimen, const View<dim>& view = {});

}  // namespace arenite::postproc
