#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "continuum/slab/slab_problem.hpp"
#include "dem/stiffness/linear_network.hpp"

namespace arenite::coupling {

enum class LoadPlace : std::uint8_t {
  buried,  ///< halfway between a floor and a roof of fixed grains
  surface  ///< on top, where the cut contacts' forces stay on as the confining pressure
};

/// A periodic packing cut open along its floor, with the grains that will take the load.
template <int dim>
struct GrainSlab {
  dem::Specimen<dim> specimen;  ///< wrapped, open along the vertical, with its fixed grains
  dem::LinearNetwork<dim> network;
  std::vector<dem::GrainIndex> sources;
  std::size_t braces = 0;  ///< the last springs of the network, which are no contacts
  double floor_depth = 0;  ///< m from the sources' mean height to the floor's top grains
  double roof_height = 0;  ///< m; 0 for a surface load
  double free_depth = 0;   ///< m of free grains under the lowest source

  /// Ties each grain near a free surface to the neighbours that it does not touch, with springs of
  /// this many times the mean of fₙ/ℓ, in place of any earlier ties.
  void brace_surface(double strength);

  /// The same slab as a continuum, under `force` (N, the last axis upwards) spread over `width`.
  [[nodiscard]] continuum::SlabProblem<dim> as_continuum(
      const continuum::ElasticTensor<dim>& elasticity, const dem::Vector<dim>& force,
      double width) const;
};

/// Takes up to `sources` grains, spread evenly over the heights of those that could serve.
/// `periodic` is the network of the whole specimen. The sources lie within `reach` (m) of the
/// middle of the slab or of its surface.
template <int dim>
GrainSlab<dim> cut_slab(const dem::Specimen<dim>& specimen, const dem::Network<dim>& periodic,
                        LoadPlace place, std::size_t sources, std::uint64_t seed,
                        double reach = HUGE_VAL);

}  // namespace arenite::coupling
