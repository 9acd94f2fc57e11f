#pragma once

// The column of a laboratory's file that gives the load, and what it is.

#include "app/shared/laboratory_columns.hpp"

namespace arenite::app {

/// The deviator, the axial stress or a ratio whose meaning is settled. A shear stress becomes the
/// deviator. Doubts that do not stop the reading go to `warnings`.
LaboratoryColumn read_laboratory_load(LaboratoryColumns& source, const std::vector<double>& strain,
                                      std::vector<std::string>& warnings);

/// The deviator over the lateral stress; NaN where no stress has that ratio.
double deviator_over_lateral(StressRatio ratio, double value);

/// The spread of first + factor × second over the rows that have both.
double spread_of_sum(const std::vector<double>& first, double factor,
                     const std::vector<double>& second);

}  // namespace arenite::app
