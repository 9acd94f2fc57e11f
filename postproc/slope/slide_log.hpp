#pragma once

// What is recorded of a slope and of its slide.

#include "dem/slope/slide.hpp"
#include "postproc/results/record.hpp"

namespace arenite::postproc {

/// Adds a figure of all grains, coloured by layer. It replaces an earlier one of this name.
template <int dim>
void add_layer_picture(Record& record, const dem::Specimen<dim>& specimen, const std::string& name,
                       const std::string& title);

/// `NAME_normal_force` and `NAME_shear_force` of each wall, from its force on the grains.
template <int dim>
std::vector<Result> boundary_forces(const dem::Specimen<dim>& specimen,
                                    const std::vector<dem::Vector<dim>>& wall_forces);

/// Adds a row to the curve `history`, and pictures at the onset and at the highest speed.
template <int dim>
void log_slide_leg(Record& record, const dem::Specimen<dim>& specimen,
                   const dem::SlideCourse<dim>& slide, const dem::StepperState<dim>& stepping);

/// The results and figures at the end.
template <int dim>
void finish_slide_log(Record& record, const dem::Specimen<dim>& specimen,
                      const dem::SlideCourse<dim>& slide, const dem::StepperState<dim>& stepping);

}  // namespace arenite::postproc
