#pragma once

#include "dem/contact/network.hpp"
#include "postproc/pile/pile_shape.hpp"
#include "postproc/results/result_list.hpp"

namespace arenite::postproc {

inline const ResultList pile_results{
    {"repose_angle", "deg", "Of lines fitted to the flanks"},
    {"extreme_angle", "deg", "From the outermost grain of the pile to its apex"},
    {"{repose,extreme}_angle_{min,max}", "deg", "In 3D, of the flattest and the steepest sector"},
    {"{repose,extreme}_angle_{left,right}", "deg", "In 2D, of each half"},
    {"flank_misfit", "", "Median distance of the outline from those lines, in mean diameters"},
    {"base_radius", "m", "Where they meet the floor"},
    {"top_share", "", "Their radius at the top over that: 0 for a cone, 1 for a block"},
    {"solid_fraction", "", "Of the pile's core; in 2D, by area"},
    {"bulk_density", "kg/m^3", "Of the core, without liquid"},
    {"coordination", "", "Contacts per grain of the pile"},
    {"fabric_anisotropy", "", "Largest less smallest eigenvalue of the fabric"},
    {"fabric_angle", "deg", "Main direction of the fabric, from the horizontal"},
    {"standing", "", "1 if the bed is a block, and has no angle of repose"},
    {"upright_share", "", "Of the sectors, those with an upright face"},
    {"height", "m", "Of the pile's top over the floor"},
    {"run_out", "m", "From the axis to its outermost grains"},
    {"stray_share", "", "Of the mass on the table, what lies apart"}};

inline const ResultList bridge_results{
    {"bond_number", "", "The pull between two mean grains over the mean weight"},
    {"bridges", "", "Pairs with a bridge, those on walls included"},
    {"stretched_share", "", "Of those, the ones that do not touch"},
    {"bridge_force", "N", "Their mean pull"},
    {"water_content", "", "The mass in the bridges over that of the grains"}};

/// Adds a pile's angles, size, density and fabric, the curves "outline" and "sectors", and the
/// figures "pile" and "fabric". A `reference_angle`, in rad, is drawn from the apex. A standing bed
/// gets no angles, and nor does an upright sector.
template <int dim>
void record_pile(Record& record, const dem::Specimen<dim>& specimen,
                 const dem::Network<dim>& network, const PileShape<dim>& shape,
                 std::optional<double> reference_angle);

/// Adds `bond_number`, if there is gravity.
template <int dim>
void record_bond_number(Record& record, const dem::Specimen<dim>& specimen);

/// Adds `bridges`, `stretched_share`, `bridge_force` and `water_content`, and the figure "bridges".
template <int dim>
void record_bridges(Record& record, const dem::Specimen<dim>& specimen,
                    const dem::Network<dim>& network);

}  // namespace arenite::postproc
