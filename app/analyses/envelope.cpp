#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <stdexcept>

#include "app/runner/analysis.hpp"
#include "app/shared/tested_specimen.hpp"
#include "app/shared/triaxial_curves.hpp"
#include "coupling/strength/failure_states.hpp"
#include "postproc/pictures/pictures.hpp"
#include "postproc/results/angles.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::app {
namespace {

/// The tests that differ only in their pressure and seed.
struct EnvelopeSeries {
  const MemberGroup* group = nullptr;
  std::vector<coupling::MohrCircle> peaks = {};
  std::vector<coupling::MohrCircle> residuals = {};
  coupling::Envelope peak = {};
  coupling::Envelope residual = {};
  double dilatancy_angle = 0;  ///< rad
  double adhesion = 0;         ///< Pa, as the stage `cement` gives it

  /// Pa of tension at which the peak envelope meets the axis.
  [[nodiscard]] double intercept() const {
    return peak.friction_angle > 0 ? peak.cohesion / std::tan(peak.friction_angle) : NAN;
  }
};

/// 0 without rigid cement.
double cement_result(const Member& member, const std::string& key) {
  double stress = 0;
  for (const StageRecord& stage : member.stages) {
    if (stage.kind == "cement") stress = result_or_zero(stage, key);
  }
  return stress;
}

/// In the plane of the circles' centres and radii, where an envelope is the line through their
/// tops.
void draw_series(postproc::Record& record, const EnvelopeSeries& series, int number, bool at_peak,
                 postproc::Panel& panel) {
  const std::string name = fmt::format("{}_{}", at_peak ? "peaks" : "residuals", number + 1);
  const coupling::Envelope& line = at_peak ? series.peak : series.residual;
  double reach = 0;
  for (const coupling::MohrCircle& circle : at_peak ? series.peaks : series.residuals) {
    const double centre = circle.confining_pressure + circle.deviator / 2;
    reach = std::max(reach, 1.05 * centre);
    postproc::TableRow(record, name)
        .add("confining_pressure", "Pa", circle.confining_pressure)
        .add("centre", "Pa", centre)
        .add("radius", "Pa", circle.deviator / 2);
  }
  for (const double centre : {0.0, reach}) {
    postproc::TableRow(record, name + "_line")
        .add("centre", "Pa", centre)
        .add(
            "radius", "Pa",
            centre * std::sin(line.friction_angle) + line.cohesion * std::cos(line.friction_angle));
  }
  record.tables.back().is_curve = false;
  const std::map<std::string, std::string> columns{{"x", "centre"}, {"y", "radius"}};
  panel.layers.push_back(
      {postproc::Layer::Kind::points, name, columns, series.group->label, number});
  panel.layers.push_back({postproc::Layer::Kind::line, name + "_line", columns, "", number});
  if (number > 0) return;
  panel.x = postproc::scaled_axis("(σ₁ + σ₃)/2", "Pa", reach);
  panel.y = postproc::scaled_axis("(σ₁ − σ₃)/2", "Pa", reach);
}

class EnvelopeAnalysis final : public Analysis {
 public:
  void declare(Keys& keys) override {
    declare_test_stage(keys, stage_);
    keys.add("where", where_, "Takes only the members with these swept values.");
    keys.add("window", window_,
             "The peak is the largest mean deviator over this much axial strain.")
        .positive();
    keys.add("residual_share", residual_share_,
             "The residual is the mean over this last share of the strain.")
        .positive()
        .below(1);
    keys.add("geometric_angle", geometric_angle_,
             "The friction angle of frictionless grains, for the split of the peak angle.")
        .unit("deg")
        .between(0, 45)
        .by_default("the residual angle of the series with a swept friction of 0.01 or less");
  }

  void check(const Keys& keys, const Ensemble& ensemble) override {
    check_test_stage(keys, ensemble.stages, stage_);
    ensemble.check_where(where_);
  }

  void run(const Ensemble& ensemble, postproc::Record& record) override {
    std::vector<std::string> keys = ensemble.swept_keys;
    std::erase_if(keys, [](const std::string& key) { return key.ends_with("pressure"); });
    const std::vector<MemberGroup> groups = group_members(ensemble.select_some(where_), keys);
    std::vector<EnvelopeSeries> all(groups.size());
    std::ranges::transform(groups, all.begin(),
                           [&](const MemberGroup& group) { return fit(group); });
    const double geometric = geometric_angle_.value_or(frictionless_angle(all, keys));
    const auto varies = [&](const std::string& key) {
      return groups[0].members[0]->values.find(key)->number &&
             group_members(ensemble.select(where_), {key}).size() > 1;
    };
    const auto along = std::ranges::find_if(keys, varies);
    for (std::size_t i = 0; i < all.size(); ++i) {
      const postproc::Result x = along == keys.end() ? postproc::Result{"series", i + 1.0, "", ""}
                                                     : groups[i].members[0]->number(*along);
      add_row(record, x, all[i], geometric);
    }
    add_results(record, all);
    add_figures(record, all, !std::isnan(geometric));
  }

 private:
  [[nodiscard]] EnvelopeSeries fit(const MemberGroup& group) const {
    EnvelopeSeries series{.group = &group,
                          .adhesion = cement_result(*group.members[0], "adhesion_stress")};
    try {
      std::vector<double> dilatancies;
      for (const Member* member : group.members) {
        const coupling::TriaxialCurve curve = stage_curve(member->stages, stage_);
        const coupling::FailureStates states =
            coupling::find_failure_states(curve, window_, residual_share_);
        series.peaks.push_back(states.peak);
        series.residuals.push_back(states.residual);
        if (!std::isnan(curve.volumetric_strain.back()))
          dilatancies.push_back(states.dilatancy_angle);
      }
      series.dilatancy_angle = sample_mean(dilatancies).mean;
      series.peak = coupling::fit_envelope(series.peaks);
      series.residual = coupling::fit_envelope(series.residuals);
    } catch (const std::invalid_argument& error) {
      throw std::runtime_error(
          fmt::format("the series of member {}: {}", group.members[0]->name, error.what()));
    }
    return series;
  }

  /// rad; NaN if the sweep has no such series.
  static double frictionless_angle(const std::vector<EnvelopeSeries>& all,
                                   const std::vector<std::string>& keys) {
    std::vector<double> angles;
    for (const EnvelopeSeries& series : all) {
      const auto is_slippery = [&](const std::string& key) {
        return key.ends_with(".friction") &&
               series.group->members[0]->values.find(key)->number.value_or(1) <= 0.01;
      };
      if (std::ranges::any_of(keys, is_slippery)) angles.push_back(series.residual.friction_angle);
    }
    return angles.empty() ? NAN : sample_mean(angles).mean;
  }

  static void add_row(postproc::Record& record, const postproc::Result& x,
                      const EnvelopeSeries& series, double geometric) {
    const double peak = series.peak.friction_angle / postproc::degree;
    const double residual = series.residual.friction_angle / postproc::degree;
    postproc::TableRow(record, "series")
        .add(x.key, x.unit, x.value)
        .add("friction_angle_peak", "deg", peak)
        .add("friction_angle_residual", "deg", residual)
        .add("dilatancy_angle", "deg", series.dilatancy_angle / postproc::degree)
        .add("geometric_part", "deg", geometric / postproc::degree)
        .add("frictional_part", "deg", residual - geometric / postproc::degree)
        .add("dilatant_part", "deg", peak - residual)
        .add("cohesion_peak", "Pa", series.peak.cohesion)
        .add("cohesion_residual", "Pa", series.residual.cohesion)
        .add("tensile_intercept", "Pa", series.intercept())
        .add("adhesion_stress", "Pa", series.adhesion)
        .add("adhesive_pressure", "Pa",
             cement_result(*series.group->members[0], "adhesive_pressure"));
  }

  static void add_results(postproc::Record& record, const std::vector<EnvelopeSeries>& all) {
    const std::vector<postproc::Column>& columns = record.tables[0].columns;
    for (const postproc::Column& column : std::span(columns).subspan(1)) {
      const double mean = sample_mean(column.values).mean;
      if (!std::isfinite(mean)) continue;
      record.add(column.name, mean);
      if (all.size() == 1) continue;
      const auto [least, most] = std::ranges::minmax(column.values);
      record.add(column.name + "_spread", most - least);
    }
    double products = 0;
    double squares = 0;
    for (const EnvelopeSeries& series : all) {
      products += series.adhesion * series.intercept();
      squares += series.adhesion * series.adhesion;
    }
    if (!std::isfinite(products / squares)) return;
    record.add("intercept_over_adhesion", products / squares);
  }

  static void add_figures(postproc::Record& record, const std::vector<EnvelopeSeries>& all,
                          bool splits) {
    std::vector<postproc::Panel> panels{{.title = "At the peak"}, {.title = "Residual"}};
    for (int i = 0; i < std::ssize(all); ++i) {
      for (const bool at_peak : {true, false})
        draw_series(record, all[i], i, at_peak, panels[at_peak ? 0 : 1]);
    }
    const auto add_panel = [&](const std::string& quantity,
                               const std::vector<std::string>& columns) {
      panels.push_back(postproc::curve_panel(record, "series", record.tables[0].columns[0].name,
                                             quantity, columns));
      for (postproc::Layer& layer : panels.back().layers)
        layer.kind = postproc::Layer::Kind::points;
    };
    if (all.size() > 1) {
      add_panel("angle", {"friction_angle_peak", "friction_angle_residual", "dilatancy_angle"});
      if (splits)
        add_panel("part of the peak angle", {"geometric_part", "frictional_part", "dilatant_part"});
      if (std::ranges::max(all, {}, &EnvelopeSeries::adhesion).adhesion > 0) {
        add_panel("stress", {"tensile_intercept", "cohesion_peak", "adhesive_pressure"});
      }
    }
    record.figures.push_back({"envelopes", "Strength envelopes",
                              "Each point is the top of a test's Mohr circle, so a line's slope is "
                              "the sine of its friction angle.",
                              std::move(panels), 2});
  }

  std::string stage_;
  Value where_;
  double window_ = 3e-4;
  double residual_share_ = 0.4;
  std::optional<double> geometric_angle_;
};

const RegisterAnalysis<EnvelopeAnalysis> envelope_analysis(
    "envelope",
    "Fits peak and residual Mohr-Coulomb envelopes to drained `triaxial` tests of soft or rigid "
    "grains, one pair for each series of members that differ only in pressure and seed. Each "
    "result is the mean over the series. See [Rigid grains](rigid.md#envelopes).",
    {ResultList{
         {"friction_angle_{peak,residual}", "deg", "Of that envelope"},
         {"dilatancy_angle", "deg", "Round the peak"},
         {"geometric_part", "deg", "The friction angle of frictionless grains"},
         {"frictional_part", "deg", "The residual angle less that"},
         {"dilatant_part", "deg", "The peak angle less the residual one"},
         {"cohesion_{peak,residual}", "Pa", "Of that envelope"},
         {"tensile_intercept", "Pa", "The tension at which the peak envelope meets the axis"},
         {"{adhesion_stress,adhesive_pressure}", "Pa", "As the stage cement gives it"}}
         .and_each("_spread", "The greatest of the series less the least"),
     {"intercept_over_adhesion", "",
      "Slope of the intercepts against the adhesions, through the origin"}});

}  // namespace
}  // namespace arenite::app
