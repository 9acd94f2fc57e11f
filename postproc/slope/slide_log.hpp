#pragma once

// What is recorded of a slope and of its slide.

#include "dem/experiments/slope/slide.hpp"
#include "postproc/results/result_list.hpp"

namespace arenite::postproc {

inline const ResultList boundary_force_results{
    {"WALL_normal_force", "N", "Of the grains at the end, across the boundary's chord"},
    {"WALL_shear_force", "N", "Likewise, along that chord towards larger x"}};

inline const ResultList slide_results{
    {"failed", "", "1 if the slope began to slide"},
    {"peak_speed", "m/s", "The highest mean speed of the moved mass"},
    {"peak_time", "s", "When that was"},
    {"peak_grain_speed", "m/s", "Of any one grain"},
    {"displacement", "m", "Of the centre of all grains"},
    {"median_displacement", "m", "Which ignores stray grains"},
    {"moved_share", "", "Of the mass, what has moved by the onset distance"},
    {"at_rest", "", "1 if the slope rests at the end"},
    {"duration", "s", "Simulated time"},
    {"broken_bonds", "", "In this stage"},
    {"eroded_mass", "kg", "Taken by the window"},
    {"lost_mass", "kg", "That fell off the boundaries"},
    {"steps", "", "Steps taken"},
    {"onset_time", "s", "From the start of the stage"},
    {"critical_water_height", "m", "Of the table at the onset"},
    {"critical_erosion", "m", "How far the window had moved by then"},
    {"peak_ground_acceleration", "m/s2", "Of the accelerogram"},
    {"run_out", "m", "Level advance of the front, ahead of which lies 1 % of the moved mass"},
    {"travel", "m", "Level, of the centre of the moved mass"},
    {"drop", "m", "Of that centre"},
    {"reach_angle", "deg", "Of the line from where the moved mass began to where its front ends"},
    boundary_force_results.and_each("_peak", "The largest in size")};

/// Adds a figure of all grains, coloured by layer. It replaces an earlier one of this name.
template <int dim>
void add_layer_picture(Record& record, const dem::Specimen<dim>& specimen, const std::string& name,
                       const std::string& title);

/// Those results of each wall, from its force on the grains.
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
