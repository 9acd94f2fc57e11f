#pragma once

// The answer of a buried source to a real force, by explicit steps: contacts open, close and slide.

#include <functional>
#include <vector>

#include "coupling/response/grain_response.hpp"

namespace arenite::coupling {

/// Adds the stress of all contacts round `origin` to a blank section, and smooths it. The forces
/// act where the grains lay in `before`, as in the linear response.
template <int dim>
Section stress_section(const dem::Specimen<dim>& specimen, const dem::Specimen<dim>& before,
                       const CoarseGrainer<dim>& grainer, const dem::Vector<dim>& origin,
                       Section blank);

struct FiniteAnswer {
  double force = 0;               ///< N
  double displacement_ratio = 0;  ///< the source's move along the force, over the linear one
  double misfit = 0;              ///< to the same source's linear profiles, as in worst_misfit
};

/// Brings the slab to rest under load.force times each factor, on its middle source. The list ends
/// early at a force that the packing cannot hold.
template <int dim>
std::vector<FiniteAnswer> finite_answers(GrainSlab<dim> slab, const PointLoad<dim>& load,
                                         std::vector<double> factors, dem::SolverKind solver,
                                         const std::function<void(double)>& report = {});

/// The force (N) at which the misfit first passes `misfit`, on log axes; NaN outside the answers.
double linear_limit(const std::vector<FiniteAnswer>& answers, double misfit);

}  // namespace arenite::coupling
