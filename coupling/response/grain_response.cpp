#include "coupling/response/grain_response.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "coupling/response/response_survey.hpp"
#include "dem/stiffness/block_matrix.hpp"

namespace arenite::coupling {

template <int dim>
GrainResponse grain_response(const GrainSlab<dim>& slab, const PointLoad<dim>& load,
                             dem::SolverKind solver, const std::function<void(double)>& report) {
  const double diameter = slab.specimen.mean_diameter();
  if (std::ranges::max(load.depths) + diameter > slab.free_depth) {
    throw std::invalid_argument(fmt::format(
        "the floor leaves room for a depth of {:.3g} diameters only: ask for less, or {}",
        std::floor(10 * (slab.free_depth / diameter - 1)) / 10,
        slab.vessel.is_periodic() ? "`tile` the packing first" : "make a deeper specimen"));
  }
  ResponseSurvey<dim> survey(slab, slab.network.springs, load);
  GrainResponse response;
  response.shown_source = slab.sources.size() / 2;
  dem::Stiffness<dim>(slab.specimen, slab.network, solver, 1e-4)
      .solve(
          slab.sources.size(),
          [&](std::size_t source, auto& loads) {
            loads[slab.sources[source]].template head<dim>() = load.force;
          },
          [&](std::size_t source, const auto& moves) {
            survey.add(source, moves);
            if (source != response.shown_source) return;
            response.shown_move =
                moves[slab.sources[source]].template head<dim>().dot(load.force.normalized());
            for (const dem::Spring<dim>& spring : slab.network.springs) {
              const auto answer = spring.answer(moves[spring.first], moves[spring.second]);
              response.force_changes.push_back(
                  answer.on_first.template head<dim>().dot(spring.normal));
            }
          },
          report);
  survey.finish(response);
  return response;
}

template <int dim>
GrainResponse braced_response(GrainSlab<dim>& slab, const PointLoad<dim>& load,
                              dem::SolverKind solver, const std::function<void(double)>& report) {
  for (int strength = 2;; strength *= 4) {
    try {
      return grain_response(slab, load, solver, report);
    } catch (const dem::UnstableNetwork&) {
      if ((slab.roof_height > 0 && slab.vessel.is_periodic()) || strength > 200) throw;
      slab.brace_surface(strength);
    }
  }
}

template GrainResponse braced_response(GrainSlab<2>&, const PointLoad<2>&, dem::SolverKind,
                                       const std::function<void(double)>&);
template GrainResponse braced_response(GrainSlab<3>&, const PointLoad<3>&, dem::SolverKind,
                                       const std::function<void(double)>&);
template GrainResponse grain_response(const GrainSlab<2>&, const PointLoad<2>&, dem::SolverKind,
                                      const std::function<void(double)>&);
template GrainResponse grain_response(const GrainSlab<3>&, const PointLoad<3>&, dem::SolverKind,
                                      const std::function<void(double)>&);

}  // namespace arenite::coupling
