#pragma once

#include "dem/contact/network.hpp"
#include "dem/step/drive.hpp"
#include "postproc/results/result_list.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::postproc {

inline const ResultList wall_results{
    {"WALL_force", "N", "Of this wall on the grains, along its normal or towards its axis"},
    {"WALL_force_I", "N", "Of the grains on this wall"},
    {"WALL_torque_K", "N m", "Likewise, about the wall's point"},
    {"WALL_radius", "m", "Of a cylinder"},
    {"WALL_area", "m2", "With which it presses on the grains"},
    {"WALL_stress", "Pa", "Its force over that"},
    {"WALL_I", "m", "The wall's point"}};

template <int dim>
void add_wall_results(Record& record, const dem::Specimen<dim>& specimen,
                      const std::vector<dem::Contact<dim>>& wall_contacts);

/// The same as columns.
template <int dim>
void add_wall_columns(TableRow& row, const dem::Specimen<dim>& specimen,
                      const dem::Sample<dim>& sample);

}  // namespace arenite::postproc
