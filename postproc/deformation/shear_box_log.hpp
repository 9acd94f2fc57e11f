#pragma once

// The record of a direct shear test.

#include <array>
#include <optional>

#include "dem/experiments/container/shear_box.hpp"
#include "postproc/results/result_list.hpp"

namespace arenite::postproc {

inline const ResultList shear_box_results{
    {"normal_stress_error", "", "The worst of every step, from the forces that the lid applied"},
    {"peak_stress_ratio", "", "Shear over normal stress, where the shear is largest"},
    {"peak_shear_stress", "Pa", "There"},
    {"peak_strain", "", "There"},
    {"peak_friction_angle", "deg", "Of that ratio"},
    {"peak_plane_ratio", "",
     "There, over the load on the shear plane, the upper half's friction included"},
    {"peak_dilatancy", "",
     "The lid's rise over the travel, in the tenth of the test round the peak"},
    {"final_stress_ratio", "", "Mean of the last tenth"},
    {"final_shear_stress", "Pa", "Likewise"},
    {"dilation", "", "The lid's rise over the first height, at the end"},
    {"contraction", "", "Its deepest fall, likewise"}};

struct ShearReference {
  std::string label;
  std::optional<std::array<double, 2>> peak_ratio;
  std::optional<std::array<double, 2>> dilation;
};

/// Appends to the table `curve`, which must be the record's first. The first height is in m.
void add_shear_row(Record& record, const dem::ShearRow& row, double height);

/// Adds the results and the figure of that curve, whose first row is the start.
void finish_shear_record(Record& record, const std::vector<ShearReference>& references);

/// A warning, which ends in the remedy, if the lid missed its load.
std::vector<std::string> shear_box_lapses(const Record& record, const std::string& remedy);

}  // namespace arenite::postproc
