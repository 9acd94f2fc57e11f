#include "app/analyses/curves.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "postproc/pictures/pictures.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::app {
namespace {

constexpr int reference_line_points = 64;

void declare_reference(Keys& keys, ReferenceCurve& curve) {
  keys.add("label", curve.label, "For the legend.").required();
  keys.add("value", curve.value, "A level line. Bare numbers are in the axis' own unit.");
  keys.add("min", curve.min, "The lower edge of a band.");
  keys.add("max", curve.max, "The upper edge of a band.");
  keys.add("exponent", curve.exponent, "Draws value + coefficient × (x / scale)^exponent.");
  keys.add("coefficient", curve.coefficient, "Of the power law.").by_default("1");
  keys.add("scale", curve.scale, "Of the power law.").by_default("1");
  keys.add("x", curve.x, "Single points, such as a laboratory's.");
  keys.add("y", curve.y, "As many as x.");
}

void check_reference(Keys& keys, const ReferenceCurve& curve) {
  keys.at_most_one_of({"value", "min", "x"});
  keys.at_most_one_of({"exponent", "min", "x"});
  if (curve.min.has_value() != curve.max.has_value())
    keys.fail("", "a band needs both min and max");
  if (curve.x.size() != curve.y.size()) keys.fail("y", "must have as many entries as x");
  if (!curve.value && !curve.exponent && !curve.min && curve.x.empty()) {
    keys.fail("", "needs value, exponent, min and max, or x and y");
  }
  for (const char* key : {"coefficient", "scale"}) {
    if (keys.given(key) && !curve.exponent) keys.fail(key, "needs an exponent");
  }
  if (curve.scale.number <= 0) keys.fail("scale", "must be above 0");
}

struct CurveSpan {
  double low = INFINITY;
  double high = -INFINITY;

  void include(const std::vector<double>& values, bool only_positive) {
    for (const double value : values) {
      if (!std::isfinite(value) || (only_positive && value <= 0)) continue;
      low = std::min(low, value);
      high = std::max(high, value);
    }
  }
  [[nodiscard]] double largest() const { return low > high ? 1 : std::max(-low, high); }
};

void add_reference(postproc::Record& record, postproc::Panel& panel, const ReferenceCurve& curve,
                   const MeanCurve& model, const CurveSpan& span, std::size_t number) {
  using Kind = postproc::Layer::Kind;
  postproc::Column x{"x", model.x.unit, {}};
  postproc::Column y{curve.min ? "low" : "y", model.y.unit, {}};
  postproc::Column high{"high", model.y.unit, {}};
  for (const Quantity& point : curve.x) x.values.push_back(point.in(x.unit));
  for (const Quantity& point : curve.y) y.values.push_back(point.in(y.unit));
  for (int i = 0; curve.x.empty() && i < reference_line_points; ++i) {
    const double share = i / (reference_line_points - 1.0);
    const double at = panel.x.log ? span.low * std::pow(span.high / span.low, share)
                                  : std::lerp(span.low, span.high, share);
    double level = curve.min.value_or(curve.value.value_or(Quantity{})).in(y.unit);
    if (curve.exponent) {
      level +=
          curve.coefficient.in(y.unit) * std::pow(at / curve.scale.in(x.unit), *curve.exponent);
    }
    x.values.push_back(at);
    y.values.push_back(level);
    if (curve.max) high.values.push_back(curve.max->in(y.unit));
  }
  postproc::Table table{fmt::format("reference_{}", number), {x, y}, false};
  if (curve.max) table.columns.push_back(high);
  postproc::Layer layer{curve.x.empty() ? Kind::line : Kind::points, table.name, {}, curve.label};
  if (curve.max) layer.kind = Kind::band;
  for (const postproc::Column& column : table.columns) layer.columns[column.name] = column.name;
  layer.dashes = 1;
  panel.layers.push_back(layer);
  record.tables.push_back(std::move(table));
}

postproc::Panel curve_panel(postproc::Record& record, const PlotSettings& plot,
                            const std::vector<const MeanCurve*>& curves, postproc::Layer::Kind kind,
                            bool has_references) {
  postproc::Panel panel;
  CurveSpan x;
  CurveSpan y;
  std::vector<std::string> names;
  for (const MeanCurve* curve : curves) {
    x.include(curve->x.values, plot.log_x);
    y.include(curve->y.values, plot.log_y);
    const std::string name = postproc::spaced_words(curve->y.name);
    if (std::ranges::find(names, name) == names.end()) names.push_back(name);
    postproc::Layer layer{kind, curve->name, {{"x", curve->x.name}, {"y", "mean"}}, curve->label};
    layer.colour = static_cast<int>(std::ranges::find(curves, curve) - curves.begin());
    if (kind == postproc::Layer::Kind::points) {
      panel.layers.push_back(
          {postproc::Layer::Kind::line, layer.source, layer.columns, "", layer.colour});
    }
    if (std::ranges::any_of(curve->samples, [](double count) { return count > 1; })) {
      layer.columns["error"] = "standard_error";
    }
    panel.layers.push_back(layer);
  }
  const MeanCurve& model = *curves.front();
  panel.x = postproc::scaled_axis(postproc::spaced_words(model.x.name), model.x.unit, x.largest());
  panel.y =
      postproc::scaled_axis(names.size() > 2 ? "mean" : fmt::format("{}", fmt::join(names, ", ")),
                            model.y.unit, y.largest());
  panel.x.log = plot.log_x;
  panel.y.log = plot.log_y;
  for (std::size_t i = 0; has_references && i < plot.references.size(); ++i) {
    add_reference(record, panel, plot.references[i], model, x, i + 1);
    panel.layers.back().colour = static_cast<int>(curves.size() + i);
  }
  return panel;
}

}  // namespace

void PlotSettings::declare(Keys& keys) {
  keys.add("where", where, "Only the members with these swept values.").by_default("all members");
  keys.add("title", title, "Of the figure.");
  keys.add("caption", caption, "Of the figure.");
  keys.add("log_x", log_x, "A logarithmic horizontal axis.");
  keys.add("log_y", log_y, "A logarithmic vertical axis.");
  keys.add_tables("reference", references, "Lines, bands and points for the first panel.",
                  declare_reference, check_reference);
}

std::vector<const Member*> PlotSettings::select(const Ensemble& ensemble) const {
  return ensemble.select_some(where);
}

void MeanCurve::add(double position, const std::vector<double>& values) {
  const SampleMean mean = sample_mean(values);
  x.values.push_back(position);
  y.values.push_back(mean.mean);
  error.push_back(mean.error);
  samples.push_back(static_cast<double>(values.size()));
}

void plot_curves(postproc::Record& record, const PlotSettings& plot,
                 const std::vector<MeanCurve>& curves, postproc::Layer::Kind kind) {
  std::vector<std::vector<const MeanCurve*>> panels;
  for (const MeanCurve& curve : curves) {
    record.tables.push_back({curve.name,
                             {curve.x,
                              {"mean", curve.y.unit, curve.y.values},
                              {"standard_error", curve.y.unit, curve.error},
                              {"members", "", curve.samples}}});
    auto panel = std::ranges::find(panels, curve.y.unit,
                                   [](const auto& others) { return others.front()->y.unit; });
    if (panel == panels.end()) panel = panels.emplace(panel);
    panel->push_back(&curve);
  }
  postproc::Figure figure{"curves", plot.title, plot.caption, {}, 2};
  for (const auto& panel : panels) {
    figure.panels.push_back(curve_panel(record, plot, panel, kind, figure.panels.empty()));
  }
  if (figure.title.empty())
    figure.title = "Against " + postproc::spaced_words(curves.front().x.name);
  if (figure.caption.empty()) figure.caption = "Means over seeds, with their standard errors.";
  record.figures.push_back(std::move(figure));
}

std::string curve_suffix(std::size_t index, std::size_t count) {
  return count > 1 ? fmt::format("_{}", index + 1) : "";
}

void add_curve_result(postproc::Record& record, const MeanCurve& curve, const ResultList& list,
                      const std::string& ending, double value) {
  const postproc::Result result = list.described({"KEY" + ending, value, curve.y.unit});
  record.results.push_back(
      {curve.name + ending, value, result.unit, curve.label + ": " + result.meaning});
}

void add_curve_results(postproc::Record& record, const MeanCurve& curve) {
  const std::vector<double>& means = curve.y.values;
  const auto add = [&](const char* ending, double value) {
    if (std::isfinite(value)) add_curve_result(record, curve, curve_results, ending, value);
  };
  add("_first", means.front());
  add("_last", means.back());
  add("_change", means.back() - means.front());
  if (means.front() != 0) add("_ratio", means.back() / means.front());
  CurveSpan span;
  span.include(means, false);
  add("_min", span.low);
  add("_max", span.high);
}

}  // namespace arenite::app
