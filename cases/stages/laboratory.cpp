#include <fmt/format.h>

#include <cmath>

#include "cases/shared/triaxial_curves.hpp"
#include "coupling/strength/curve_comparison.hpp"

namespace arenite::cases {
namespace {

template <int dim>
class LaboratoryStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    declare_test_stage(keys, stage_);
    laboratory_.declare(keys);
  }

  void check(const Keys& keys, Plan& plan) override {
    check_test_stage(keys, plan.earlier, stage_);
    laboratory_.read(keys);
  }

  void run(Context<dim>& context) override {
    postproc::Record& record = context.record();
    const coupling::TriaxialCurve grains = stage_curve(context.earlier(), stage_);
    const coupling::TriaxialCurve& measured = laboratory_.curve;
    record.tables = {curve_table("grains", grains), curve_table("curve", measured)};
    const std::vector<DrawnCurve> lines = {{"grains", "grains", 0},
                                           {"curve", laboratory_.label, 1, 1}};
    record.figures.push_back({"overlay",
                              "Grains and laboratory",
                              "Compression is positive, so dilation points down.",
                              {triaxial_panel(record, "Deviator", "deviator_stress", lines),
                               triaxial_panel(record, "Stress ratio", "stress_ratio", lines),
                               triaxial_panel(record, "Volume", "volumetric_strain", lines)}});
    const double pressure = measured.lateral_stress.front();
    const double peak = coupling::peak_deviator(measured);
    record.results = {
        {"rows", static_cast<double>(measured.axial_strain.size()), "", "Read from the file"},
        {"confining_pressure", pressure, "Pa", "The laboratory's, at the start"},
        {"peak_deviator", peak, "Pa", "The laboratory's largest axial less lateral stress"}};
    if (peak > 0) {
      record.results.insert(
          record.results.end(),
          {{"peak_error", std::abs(coupling::peak_deviator(grains) / peak - 1), "",
            "Miss of the grains' peak deviator, over the laboratory's"},
           {"stress_error", coupling::compare_curves(measured, grains, 1).stress_error, "",
            "Root mean square gap of the deviators on first loading, over that peak"}});
    }
    if (std::abs(pressure / grains.lateral_stress.front() - 1) > 0.1) {
      context.warn(fmt::format("the laboratory's test starts at {}, but the grains' at {}",
                               show_pressure(pressure),
                               show_pressure(grains.lateral_stress.front())));
    }
  }

 private:
  std::string stage_;
  LaboratoryCurve laboratory_;
};

const RegisterStage<LaboratoryStage> laboratory_stage(
    "laboratory", SpecimenUse::ignores,
    "Draws a laboratory's curve over that of an earlier `triaxial` stage: see "
    "[Strength](strength.md). Results: `rows`, `confining_pressure`, `peak_deviator`, "
    "`peak_error`, `stress_error`.");

}  // namespace
}  // namespace arenite::cases
