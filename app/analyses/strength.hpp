#pragma once

// The parts of the analysis `strength`.

#include "app/shared/triaxial_curves.hpp"
#include "coupling/strength/curve_comparison.hpp"
#include "coupling/strength/strength_fit.hpp"

namespace arenite::app {

/// The tests at one confining pressure.
struct PressureLevel {
  double pressure = 0;  ///< Pa
  bool is_predicted = false;
  std::vector<coupling::TriaxialCurve> curves = {};  ///< one for each seed
  coupling::TriaxialCurve mean = {};
  double peak = 0;      ///< Pa, the mean of the seeds' peak deviators
  double residual = 0;  ///< Pa, likewise
  double peak_strain = 0;

  /// Empty without a solution.
  std::optional<coupling::TriaxialCurve> continuum = {};
  std::optional<postproc::Mesh> fields = {};  ///< in 3D, on a cut
  coupling::CurveGap gap = {};

  [[nodiscard]] std::string title() const {
    return show_pressure(pressure) + (is_predicted ? ", predicted" : "");
  }
};

/// The curves' tables and meshes, and all figures. They also draw on the table "pressures".
void add_strength_figures(postproc::Record& record, const std::vector<PressureLevel>& levels,
                          const coupling::StrengthFit& fit, bool is_curved,
                          const std::vector<LaboratoryCurve>& laboratory);

}  // namespace arenite::app
