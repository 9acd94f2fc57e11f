#pragma once

#include "continuum/materials/voigt.hpp"
#include "coupling/overlap/blend.hpp"
#include "coupling/response/grain_response.hpp"

namespace arenite::coupling {

struct SlabCoupling {
  double radius = 0;  ///< m, of the core round the sources
  double overlap = 0;
  double tie_size = 0;
  double cell_size = 0;  ///< m, of the continuum's mesh
};

template <int dim>
struct CoupledResponse {
  GrainResponse response;  ///< of grains and continuum together; it has no force changes
  Blend<dim> blend;
  double grains = 0;  ///< in the core and the overlap, rattlers included
  double unknowns = 0;
  bool is_stable = true;  ///< false if the pre-stress had to be left out of the stiffness
};

/// The response of a slab in which only a ball of grains round the sources is left, and the rest
/// is a continuum. Throws std::invalid_argument if the ball is as wide as the slab.
template <int dim>
CoupledResponse<dim> coupled_response(const GrainSlab<dim>& slab, const PointLoad<dim>& load,
                                      const continuum::VoigtMatrix<dim>& elasticity,
                                      const SlabCoupling& coupling,
                                      const std::function<void(double)>& report = {});

enum class SlabPart : std::uint8_t { core, continuum };

/// The parts of the profiles that lie wholly in the core, or beyond the overlap, for every source.
/// A profile counts only if its point straight below the source does.
template <int dim>
std::vector<Section> profiles_within(SlabPart part, const std::vector<Section>& profiles,
                                     const GrainSlab<dim>& slab, const Blend<dim>& blend);

}  // namespace arenite::coupling
