#include <map>

#include "app/analyses/curves.hpp"
#include "app/shared/triaxial_curves.hpp"
#include "coupling/strength/least_squares.hpp"
#include "postproc/results/angles.hpp"

namespace arenite::app {
namespace {

class ShearEnvelopeAnalysis final : public Analysis {
 public:
  void declare(Keys& keys) override {
    declare_test_stage(keys, stage_, "direct_shear");
    plot_.declare(keys);
  }

  void check(const Keys& keys, const Ensemble& ensemble) override {
    check_test_stage(keys, ensemble.stages, stage_, "direct_shear");
    ensemble.check_where(plot_.where);
  }

  void run(const Ensemble& ensemble, postproc::Record& record) override {
    std::vector<MeanCurve> curves;
    std::vector<std::array<double, 2>> lines;
    for (const std::string state : {"peak", "final"}) {
      std::map<double, std::vector<double>> strengths;
      for (const Member* member : plot_.select(ensemble)) {
        strengths[member->result(stage_ + ".normal_stress").value].push_back(
            member->result(stage_ + "." + state + "_shear_stress").value);
      }
      MeanCurve curve{state, state, {"normal_stress", "Pa", {}}, {"shear_stress", "Pa", {}}};
      for (const auto& [stress, values] : strengths) curve.add(stress, values);
      lines.push_back(fit(record, curve));
      curves.push_back(curve);
    }
    plot_curves(record, plot_, curves, postproc::Layer::Kind::points);
    const double most = 1.05 * curves[0].x.values.back();
    for (int k = 0; k < 2; ++k) {
      const auto [slope, cohesion] = lines[k];
      const std::string name = curves[k].name + "_line";
      record.tables.push_back(
          {name,
           {{"x", "Pa", {0, most}}, {"y", "Pa", {cohesion, cohesion + slope * most}}},
           false});
      record.figures.back().panels.front().layers.push_back(
          {postproc::Layer::Kind::line, name, {{"x", "x"}, {"y", "y"}}, "", k});
    }
  }

 private:
  /// Returns the slope and the intercept.
  static std::array<double, 2> fit(postproc::Record& record, const MeanCurve& curve) {
    const Eigen::Map<const Eigen::ArrayXd> normal(curve.x.values.data(),
                                                  std::ssize(curve.x.values));
    const Eigen::Map<const Eigen::ArrayXd> shear(curve.y.values.data(), normal.size());
    const double ratio =
        coupling::slope_through_origin(normal, shear, Eigen::ArrayXd::Ones(normal.size()));
    const std::array line =
        coupling::strength_line(normal, shear, coupling::StrengthErrors::absolute);
    record.add({{"friction_angle_" + curve.name, std::atan(line[0]) / postproc::degree},
                {"cohesion_" + curve.name, line[1]},
                {"stress_ratio_" + curve.name, ratio},
                {"envelope_error_" + curve.name,
                 ((line[1] + line[0] * normal) / shear - 1).abs().maxCoeff()}});
    return line;
  }

  std::string stage_;
  PlotSettings plot_;
};

const RegisterAnalysis<ShearEnvelopeAnalysis> shear_envelope_analysis(
    "shear_envelope",
    "Fits Coulomb's line to direct shear tests over their normal stress, by least squares on the "
    "means over the seeds. A single stress gives no cohesion.",
    {{"friction_angle_{peak,final}", "deg", "Of the straight line"},
     {"cohesion_{peak,final}", "Pa", "Its intercept"},
     {"stress_ratio_{peak,final}", "", "The slope of the line through the origin"},
     {"envelope_error_{peak,final}", "", "The straight line's worst miss, over the strength"}});

}  // namespace
}  // namespace arenite::app
