#pragma once

// Effective stresses from whichever measures a laboratory's file gives.

#include "app/shared/laboratory_columns.hpp"

namespace arenite::app {

/// Pa, for each row of the file.
struct LaboratoryStresses {
  std::vector<double> deviator;
  std::vector<double> lateral;  ///< effective; empty if neither the file nor a key gives it
  bool lateral_is_measured = false;
};

/// Adds what it assumes to the curve's notes and warnings.
LaboratoryStresses read_laboratory_stresses(LaboratoryColumns& source, const LaboratoryColumn& load,
                                            LaboratoryCurve& curve);

}  // namespace arenite::app
