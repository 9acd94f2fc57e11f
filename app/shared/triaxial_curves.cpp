#include "app/shared/triaxial_curves.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "app/runner/analysis.hpp"
#include "postproc/pictures/pictures.hpp"

namespace arenite::app {

void declare_test_stage(Keys& keys, std::string& name, const std::string& kind) {
  keys.add("stage", name, "The name of the grains' test.").by_default("the last `" + kind + "`");
}

void check_test_stage(const Keys& keys, const std::vector<StageName>& stages, std::string& name,
                      const std::string& kind) {
  std::vector<std::string> tests;
  for (const StageName& stage : stages) {
    if (stage.kind == kind) tests.push_back(stage.name);
  }
  if (tests.empty()) keys.fail("", "needs an earlier stage of kind \"" + kind + "\"");
  if (name.empty()) name = tests.back();
  if (std::ranges::count(tests, name) == 0) {
    keys.fail("stage",
              fmt::format("no {} test is named \"{}\"; {}", kind, name, suggest(name, tests)));
  }
}

coupling::TriaxialCurve stage_curve(const std::vector<StageRecord>& stages,
                                    const std::string& name) {
  const Member run{.stages = {find_stage(stages, name)}};
  const postproc::Table& table = run.table(name + ".curve");
  return {find_column(table, "axial_strain").values, find_column(table, "axial_stress").values,
          find_column(table, "lateral_stress").values,
          find_column(table, "volumetric_strain").values};
}

postproc::Table curve_table(const std::string& name, const coupling::TriaxialCurve& curve) {
  postproc::Column deviator{"deviator_stress", "Pa", {}};
  postproc::Column ratio{"stress_ratio", "", {}};
  for (std::size_t i = 0; i < curve.axial_stress.size(); ++i) {
    const auto [low, high] = std::minmax(curve.axial_stress[i], curve.lateral_stress[i]);
    deviator.values.push_back(curve.axial_stress[i] - curve.lateral_stress[i]);
    ratio.values.push_back(low > 0 && !std::isnan(deviator.values.back()) ? high / low : NAN);
  }
  return {name,
          {{"axial_strain", "", curve.axial_strain},
           {"axial_stress", "Pa", curve.axial_stress},
           {"lateral_stress", "Pa", curve.lateral_stress},
           {"volumetric_strain", "", curve.volumetric_strain},
           ratio,
           deviator}};
}

postproc::Panel triaxial_panel(const postproc::Record& record, const std::string& title,
                               const std::string& column, const std::vector<DrawnCurve>& curves) {
  postproc::Panel panel{title, {"axial strain (%)", 0.01}, {"larger / smaller stress"}, {}};
  double largest = 0;
  for (const DrawnCurve& curve : curves) {
    const std::vector<double>& values =
        find_column(*std::ranges::find(record.tables, curve.table, &postproc::Table::name), column)
            .values;
    if (std::ranges::all_of(values, [](double value) { return std::isnan(value); })) continue;
    for (const double value : values) largest = std::fmax(largest, std::abs(value));
    panel.layers.push_back({postproc::Layer::Kind::line,
                            curve.table,
                            {{"x", "axial_strain"}, {"y", column}},
                            curve.label,
                            curve.colour,
                            curve.dashes});
  }
  if (column == "volumetric_strain") panel.y = {"volumetric strain (%)", 0.01};
  if (column == "deviator_stress") panel.y = postproc::scaled_axis("deviator", "Pa", largest);
  return panel;
}

std::string show_pressure(double pressure) {
  if (pressure < 999.5) return fmt::format("{:.3g} Pa", pressure);
  return pressure < 999.5e3 ? fmt::format("{:.3g} kPa", pressure / 1e3)
                            : fmt::format("{:.3g} MPa", pressure / 1e6);
}

}  // namespace arenite::app
