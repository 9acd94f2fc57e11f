#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "app/shared/triaxial_curves.hpp"
#include "coupling/strength/curve_comparison.hpp"
#include "postproc/pictures/pictures.hpp"
#include "postproc/results/angles.hpp"

namespace arenite::app {
namespace {

/// Whether the specimen grows longer while its deviator falls. Under cycles, that rises as well.
bool is_extension_curve(const coupling::TriaxialCurve& curve) {
  const auto [least, most] = std::ranges::minmax(curve.axial_strain);
  const double first = curve.axial_stress[0] - curve.lateral_stress[0];
  double rise = 0;
  double fall = 0;
  for (std::size_t i = 0; i < curve.axial_stress.size(); ++i) {
    rise = std::max(rise, curve.axial_stress[i] - curve.lateral_stress[i] - first);
    fall = std::max(fall, first - curve.axial_stress[i] + curve.lateral_stress[i]);
  }
  return most - curve.axial_strain[0] < 0.05 * (curve.axial_strain[0] - least) && rise < fall / 2;
}

/// An extension with its strain and deviator turned, which then compares like a compression.
coupling::TriaxialCurve as_compression(coupling::TriaxialCurve curve) {
  if (!is_extension_curve(curve)) return curve;
  for (std::size_t i = 0; i < curve.axial_strain.size(); ++i) {
    curve.axial_strain[i] = -curve.axial_strain[i];
    curve.axial_stress[i] = 2 * curve.lateral_stress[i] - curve.axial_stress[i];
  }
  return curve;
}

postproc::Table stress_path_table(const std::string& name, const coupling::TriaxialCurve& curve,
                                  int dimension) {
  postproc::Table table = curve_table(name, curve);
  postproc::Column& mean = table.columns.emplace_back(postproc::Column{"mean_stress", "Pa", {}});
  for (std::size_t i = 0; i < curve.axial_stress.size(); ++i)
    mean.values.push_back((curve.axial_stress[i] + (dimension - 1) * curve.lateral_stress[i]) /
                          dimension);
  return table;
}

void add_strength_results(postproc::Record& record, const coupling::TriaxialCurve& curve) {
  const double sign = is_extension_curve(curve) ? -1 : 1;
  const auto deviator = [&](std::size_t i) {
    return curve.axial_stress[i] - curve.lateral_stress[i];
  };
  std::size_t peak = 0;
  double sine = NAN;
  for (std::size_t i = 0; i < curve.axial_strain.size(); ++i) {
    if (sign * deviator(i) > sign * deviator(peak)) peak = i;
    // The ratio of a liquefied specimen's stresses is noise.
    const double minor = std::min(curve.axial_stress[i], curve.lateral_stress[i]);
    if (minor > std::max(0.05 * curve.lateral_stress[0], 0.0))
      sine = std::fmax(sine,
                       std::abs(deviator(i)) / (curve.axial_stress[i] + curve.lateral_stress[i]));
  }
  record.add({{"confining_pressure", curve.lateral_stress[0]},
              {"peak_deviator", deviator(peak)},
              {"peak_strain", curve.axial_strain[peak]},
              {"last_mean_stress",
               curve.lateral_stress.back() + deviator(curve.axial_strain.size() - 1) / 3}});
  if (!std::isnan(sine)) {
    record.add("friction_angle_peak", std::asin(sine) / postproc::degree);
  }
}

void add_laboratory_results(postproc::Record& record, const LaboratoryCurve& test) {
  const coupling::TriaxialCurve& curve = test.curve;
  record.results = {{"rows", static_cast<double>(test.rows)}};
  if (!test.is_oedometric) add_strength_results(record, curve);
  record.add("peak_stress", std::ranges::max(curve.axial_stress));
  record.add("last_axial_strain", curve.axial_strain.back());
  if (!std::isnan(curve.volumetric_strain.back()))
    record.add("last_volumetric_strain", curve.volumetric_strain.back());
  if (test.void_ratio) record.add("void_ratio", *test.void_ratio);
}

void add_laboratory_figure(postproc::Record& record, const LaboratoryCurve& test,
                           const std::vector<DrawnCurve>& lines) {
  postproc::Figure figure{
      "overlay",
      lines.size() > 1 ? "Grains and laboratory" : "The laboratory's test",
      "Stresses are effective. Compression is positive, so dilation points down.",
      {}};
  const auto add_panel = [&](const std::string& title, const std::string& column) {
    postproc::Panel panel = triaxial_panel(record, title, column, lines);
    if (!panel.layers.empty()) figure.panels.push_back(std::move(panel));
  };
  const double largest = std::ranges::max(test.curve.axial_stress);
  if (test.is_oedometric) {
    add_panel("Compression", "axial_stress");
    figure.panels[0].y = postproc::scaled_axis("axial stress", "Pa", largest);
  } else {
    add_panel("Deviator", "deviator_stress");
    add_panel("Stress ratio", "stress_ratio");
    add_panel("Volume", "volumetric_strain");
    postproc::Panel path = figure.panels[0];
    path.title = "Stress path";
    path.x = postproc::scaled_axis("mean stress", "Pa", largest);
    for (postproc::Layer& layer : path.layers) layer.columns["x"] = "mean_stress";
    figure.panels.push_back(std::move(path));
    figure.panels_per_row = figure.panels.size() == 4 ? 2 : 3;
  }
  record.figures.push_back(std::move(figure));
}

template <int dim>
class LaboratoryStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    declare_test_stage(keys, stage_);
    laboratory_.declare(keys);
  }

  void check(const Keys& keys, Plan& plan) override {
    if (keys.given("stage") || std::ranges::count(plan.earlier, "triaxial", &StageName::kind) > 0)
      check_test_stage(keys, plan.earlier, stage_);
    laboratory_.read_any_test(keys);
  }

  void run(Context<dim>& context) override {
    postproc::Record& record = context.record();
    record.notes.insert(record.notes.end(), laboratory_.notes.begin(), laboratory_.notes.end());
    for (const std::string& warning : laboratory_.warnings) context.warn(warning);
    add_laboratory_results(record, laboratory_);
    std::vector<DrawnCurve> lines;
    if (!stage_.empty()) {
      const coupling::TriaxialCurve grains = stage_curve(context.earlier(), stage_);
      record.tables.push_back(stress_path_table("grains", grains, dim));
      lines.push_back({"grains", "grains", 0});
      compare(context, grains);
    }
    record.tables.push_back(stress_path_table("curve", laboratory_.curve, 3));
    lines.push_back({"curve", laboratory_.label, 1, stage_.empty() ? 0 : 1});
    add_laboratory_figure(record, laboratory_, lines);
  }

 private:
  void compare(Context<dim>& context, const coupling::TriaxialCurve& grains) const {
    if (laboratory_.is_oedometric ||
        is_extension_curve(grains) != is_extension_curve(laboratory_.curve)) {
      context.warn(fmt::format(
          "the laboratory's test is {}, unlike the grains', so they are drawn but not compared",
          laboratory_.is_oedometric    ? "an oedometer test"
          : is_extension_curve(grains) ? "a compression"
                                       : "an extension"));
      return;
    }
    const coupling::TriaxialCurve measured = as_compression(laboratory_.curve);
    const coupling::TriaxialCurve own = as_compression(grains);
    if (coupling::peak_deviator(coupling::first_loading(measured)) > 0) {
      context.record().add(
          "peak_error",
          std::abs(coupling::peak_deviator(own) / coupling::peak_deviator(measured) - 1));
      context.record().add("stress_error", coupling::compare_curves(measured, own, 1).stress_error);
    }
    const double pressure = measured.lateral_stress.front();
    if (std::abs(pressure / grains.lateral_stress.front() - 1) > 0.1) {
      context.warn(fmt::format("the laboratory's test starts at {}, but the grains' at {}",
                               show_pressure(pressure),
                               show_pressure(grains.lateral_stress.front())));
    }
  }

  std::string stage_;
  LaboratoryCurve laboratory_;
};

const RegisterStage<LaboratoryStage> laboratory_stage(
    "laboratory", SpecimenUse::ignores,
    "Reads a laboratory's triaxial or oedometer test and draws it, over the curve of an earlier "
    "`triaxial` stage if there is one. See [A laboratory's test](laboratory.md).",
    {{"confining_pressure", "Pa", "The laboratory's effective one, at the start"},
     {"peak_deviator", "Pa",
      "The laboratory's largest axial less lateral stress; in extension, the least"},
     {"peak_strain", "", "The axial strain there"},
     {"last_mean_stress", "Pa", "Effective, at the end"},
     {"friction_angle_peak", "deg",
      "At the largest ratio of the effective stresses, without cohesion"},
     {"rows", "", "Read from the file"},
     {"peak_stress", "Pa", "The largest effective axial stress"},
     {"last_axial_strain", "", "At the end"},
     {"last_volumetric_strain", "", "At the end; contraction is positive"},
     {"void_ratio", "", "At the start"},
     {"peak_error", "", "Miss of the grains' peak deviator, over the laboratory's"},
     {"stress_error", "",
      "Root mean square gap of the deviators on first loading, over that peak"}});

}  // namespace
}  // namespace arenite::app
