#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "continuum/slab/slab_problem.hpp"
#include "coupling/moduli/elastic_moduli.hpp"
#include "coupling/response/bearings.hpp"
#include "dem/stiffness/linear_network.hpp"

namespace arenite::coupling {

enum class LoadPlace : std::uint8_t {
  buried,  ///< halfway up
  surface  ///< on top, where the forces of a lid or of the cut contacts stay on
};

/// A specimen on its floor, with the grains that will take the load. One that has no floor gets a
/// layer of fixed grains, and one that is periodic along the vertical is first cut open there.
template <int dim>
struct GrainSlab {
  dem::Specimen<dim> specimen;  ///< wrapped, open along the vertical, with its fixed grains
  dem::LinearNetwork<dim> network;
  std::vector<dem::GrainIndex> sources;
  std::size_t braces = 0;   ///< the last springs of the network, which are no contacts
  double floor_depth = 0;   ///< m from the sources' mean height to the floor's top grains
  double roof_height = 0;   ///< m; 0 for a surface load
  double free_depth = 0;    ///< m of free grains under the lowest source
  double level = 0;         ///< m; the sources' mean height on the specimen's axis
  Vessel<dim> vessel = {};  ///< of the specimen as it was given

  /// Whether walls or fixed grains held this face of the specimen as it was given.
  [[nodiscard]] bool is_held_at(int face) const {
    return vessel.supports[face] == continuum::Support::rough ||
           vessel.supports[face] == continuum::Support::smooth;
  }
  /// m to each side of the sources within which smoothing over `width` (m) hardly reaches a side.
  [[nodiscard]] double profile_reach(double width) const;
  /// The share of that smoothing along y which stays inside the specimen, round this source.
  [[nodiscard]] double smoothed_share(dem::GrainIndex source, double width) const;

  /// Ties grains to the neighbours that they do not touch, with springs of this many times the mean
  /// of fₙ/ℓ, in place of any earlier ties. In a periodic packing only the top is tied.
  void brace_surface(double strength);
  /// A tie's stiffness over a contact's mean normal one.
  [[nodiscard]] double brace_share() const;

  /// The same slab as a continuum, under `force` (N, the last axis upwards) spread over `width`.
  [[nodiscard]] continuum::SlabProblem<dim> as_continuum(
      const continuum::ElasticTensor<dim>& elasticity, const dem::Vector<dim>& force, double width,
      const std::vector<LayerModuli<dim>>& layers = {}) const;
};

/// Takes up to `sources` grains, spread evenly over the heights of those that could serve.
/// `whole` is the specimen's network. The sources lie within `reach` (m) of the middle of the slab
/// or of its surface, and well clear of sides that are not periodic.
template <int dim>
GrainSlab<dim> cut_slab(const dem::Specimen<dim>& specimen, const dem::Network<dim>& whole,
                        LoadPlace place, std::size_t sources, std::uint64_t seed,
                        double reach = HUGE_VAL);

}  // namespace arenite::coupling
