#pragma once

// The record of a direct shear test.

#include <array>
#include <optional>

#include "dem/container/shear_box.hpp"
#include "postproc/results/record.hpp"

namespace arenite::postproc {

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
