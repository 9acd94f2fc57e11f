#pragma once

// Triaxial curves from a stage or from a laboratory's file, and their panels.

#include "app/runner/stage.hpp"
#include "app/shared/laboratory_headings.hpp"
#include "coupling/strength/triaxial_curve.hpp"
#include "io/formats/text_table.hpp"

namespace arenite::app {

/// The keys of one laboratory test, and its curve once `read` has run.
struct LaboratoryCurve {
  std::filesystem::path file;
  std::string label;
  std::optional<double> confining_pressure;    ///< Pa
  std::map<std::string, std::string> columns;  ///< by quantity; empty for the usual names
  std::string strain_unit;
  std::string stress_unit;
  std::string compression = "positive";
  std::string contraction;
  io::DecimalMark decimal = io::DecimalMark::detect;
  /// The volumetric strain is NaN where the file has none.
  coupling::TriaxialCurve curve;
  std::string test = "detect";
  std::optional<double> cell_pressure = {};  ///< Pa
  std::optional<double> back_pressure = {};  ///< Pa
  StressKind stresses = StressKind::unmarked;
  StressRatio stress_ratio_is = StressRatio::detect;
  std::string shortening = {};
  std::optional<std::size_t> first_line = {};
  std::optional<std::size_t> last_line = {};

  // These too are filled by `read`.
  bool is_oedometric = false;             ///< then the lateral stress is NaN
  std::size_t rows = 0;                   ///< complete ones, with those of a consolidation
  std::optional<double> void_ratio = {};  ///< at the start
  std::vector<std::string> notes = {};    ///< how the file was understood
  std::vector<std::string> warnings = {};

  void declare(Keys& keys);
  /// Fails at the key that would settle a fault. The curve's stresses are effective.
  void read_any_test(const Keys& keys);
  /// The same, but it refuses a test without a lateral stress.
  void read(const Keys& keys);
};

/// The key `stage`.
void declare_test_stage(Keys& keys, std::string& name, const std::string& kind = "triaxial");
/// Fails unless it names a stage of this kind; if it is empty, it becomes the last such.
void check_test_stage(const Keys& keys, const std::vector<StageName>& stages, std::string& name,
                      const std::string& kind = "triaxial");
coupling::TriaxialCurve stage_curve(const std::vector<StageRecord>& stages,
                                    const std::string& name);

/// With the columns deviator_stress and stress_ratio beside the curve's own.
postproc::Table curve_table(const std::string& name, const coupling::TriaxialCurve& curve);

/// One line of a panel.
struct DrawnCurve {
  std::string table;
  std::string label;
  int colour = 0;
  int dashes = 0;
};

/// A column of such tables against axial strain. Curves without values in it are left out.
postproc::Panel triaxial_panel(const postproc::Record& record, const std::string& title,
                               const std::string& column, const std::vector<DrawnCurve>& curves);

/// "2.5 MPa".
std::string show_pressure(double pressure);

}  // namespace arenite::app
