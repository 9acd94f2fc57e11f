#include <fmt/format.h>

#include <algorithm>
#include <boost/math/statistics/linear_regression.hpp>
#include <cmath>
#include <stdexcept>

#include "app/analyses/curves.hpp"
#include "app/runner/run/outcome.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::app {
namespace {

const ResultList mean_results{{"KEY", "varies", "the mean, at a single point"},
                              {"KEY_error", "varies", "its standard error"},
                              curve_results,
                              {"KEY_exponent", "", "fitted power"},
                              {"KEY_exponent_error", "", "standard error of the fitted power"}};

std::string key_of_path(const std::string& path) {
  return path.substr(path.find('.') + 1);
}

/// Least squares on the logarithms. False if the curve does not allow it.
bool add_power_law(postproc::Record& record, const MeanCurve& curve, MeanCurve& fitted) {
  std::vector<double> x;
  std::vector<double> y;
  for (std::size_t i = 0; i < curve.x.values.size(); ++i) {
    if (!(curve.x.values[i] > 0 && curve.y.values[i] > 0)) return false;
    x.push_back(std::log(curve.x.values[i]));
    y.push_back(std::log(curve.y.values[i]));
  }
  if (std::ranges::min(x) == std::ranges::max(x)) return false;
  const auto [intercept, slope] = boost::math::statistics::simple_ordinary_least_squares(x, y);
  const double centre = sample_mean(x).mean;
  double residual = 0;
  double spread = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    residual += std::pow(y[i] - intercept - slope * x[i], 2);
    spread += std::pow(x[i] - centre, 2);
    fitted.y.values[i] = std::exp(intercept + slope * x[i]);
  }
  add_curve_result(record, curve, mean_results, "_exponent", slope);
  if (x.size() > 2) {
    add_curve_result(record, curve, mean_results, "_exponent_error",
                     std::sqrt(residual / spread / static_cast<double>(x.size() - 2)));
  }
  fitted.label = fmt::format("power {:.3g}", slope);
  return true;
}

/// Draws a fit in the colour of its curve, in place of the line that joins the means.
void draw_power_law(postproc::Record& record, const MeanCurve& curve, const MeanCurve& fitted) {
  std::ranges::find(record.tables, curve.name, &postproc::Table::name)
      ->columns.push_back({"power_law", curve.y.unit, fitted.y.values});
  for (postproc::Panel& panel : record.figures.back().panels) {
    for (postproc::Layer& layer : panel.layers) {
      if (layer.source != curve.name || layer.kind != postproc::Layer::Kind::line) continue;
      layer.columns["y"] = "power_law";
      layer.label = fitted.label;
      layer.dashes = 2;
    }
  }
}

class MeanAnalysis final : public Analysis {
 public:
  void declare(Keys& keys) override {
    keys.add("results", results_, "The results to average, each as STAGE.KEY.").required();
    keys.add("divide_by", divide_by_, "A result by which each is divided, member by member.");
    keys.add("against", against_, "A swept key or a result, for the horizontal axis.")
        .by_default("the key of along");
    keys.add("along", along_, "The swept key that varies along each curve.")
        .by_default("against if that is swept, or else the first swept key");
    keys.add("power_law", power_law_, "Fits a power law to each curve.");
    plot_.declare(keys);
  }

  void check(const Keys& keys, const Ensemble& ensemble) override {
    for (const std::string& path : results_) {
      ensemble.check_result(keys, "results", path);
      if (std::ranges::count(results_, path) > 1) keys.fail("results", "has " + path + " twice");
    }
    if (keys.given("divide_by")) ensemble.check_result(keys, "divide_by", divide_by_);
    ensemble.check_where(plot_.where);
    if (keys.given("along") && !ensemble.sweeps(along_)) {
      keys.fail("along", along_ + " is not swept; " + suggest(along_, ensemble.swept_keys));
    }
    if (along_.empty() && ensemble.sweeps(against_)) along_ = against_;
    const Value fixed = flatten_table(plot_.where);
    for (const std::string& key : ensemble.swept_keys) {
      if (along_.empty() && fixed.find(key) == nullptr) along_ = key;
    }
    const auto is_number = [&](const std::string& key) {
      return ensemble.sweeps(key) && ensemble.members[0].values.find(key)->number.has_value();
    };
    if (against_.empty()) {
      if (is_number(along_)) against_ = along_;
    } else if (!ensemble.sweeps(against_)) {
      ensemble.check_result(keys, "against", against_);
    } else if (!is_number(against_)) {
      keys.fail("against", "the swept values are not single numbers; take a result instead");
    }
  }

  [[nodiscard]] Placeholders placeholders() const override {
    Placeholders known;
    for (const std::string& path : results_)
      known["KEY"].insert({name_of(path), name_of(path) + "_#"});
    return known;
  }

  void run(const Ensemble& ensemble, postproc::Record& record) override {
    const std::vector<const Member*> members = plot_.select(ensemble);
    const std::vector<MemberGroup> groups = group_members(members, curve_keys(ensemble, members));
    std::vector<MeanCurve> curves;
    for (const std::string& path : results_) {
      const auto lacks = [&](const Member* member) { return !member->has(path); };
      const auto lacking = std::ranges::count_if(members, lacks);
      // A result that no member has is a mistake, which average() names.
      const bool some_lack = lacking > 0 && lacking < std::ssize(members);
      if (some_lack) {
        record.notes.push_back(
            fmt::format("{}{} of {} members have no {}, and are left out of its means.",
                        warning_prefix, lacking, members.size(), path));
      }
      for (std::size_t i = 0; i < groups.size(); ++i) {
        MemberGroup group = groups[i];
        if (some_lack) std::erase_if(group.members, lacks);
        if (group.members.empty()) continue;
        curves.push_back(average(path, group, ensemble));
        curves.back().name += curve_suffix(i, groups.size());
      }
    }
    for (const MeanCurve& curve : curves) {
      if (curve.y.values.size() == 1) {
        add_curve_result(record, curve, mean_results, "", curve.y.values[0]);
        add_curve_result(record, curve, mean_results, "_error", curve.error[0]);
      }
      add_curve_results(record, curve);
    }
    plot_curves(record, plot_, curves, postproc::Layer::Kind::points);
    if (power_law_) fit(record, curves);
  }

 private:
  static void fit(postproc::Record& record, const std::vector<MeanCurve>& curves) {
    for (const MeanCurve& curve : curves) {
      MeanCurve fitted = curve;
      if (add_power_law(record, curve, fitted)) {
        draw_power_law(record, curve, fitted);
      } else {
        record.notes.push_back(curve.label +
                               ": a power law needs two points or more, all positive.");
      }
    }
  }

  /// The swept keys that tell curves apart: those that do not merely follow `along`.
  [[nodiscard]] std::vector<std::string> curve_keys(
      const Ensemble& ensemble, const std::vector<const Member*>& members) const {
    std::vector<std::string> keys;
    if (along_.empty()) return keys;
    const std::size_t positions = group_members(members, {along_}).size();
    for (const std::string& key : ensemble.swept_keys) {
      if (key != along_ && group_members(members, {along_, key}).size() > positions) {
        keys.push_back(key);
      }
    }
    return keys;
  }

  [[nodiscard]] std::string name_of(const std::string& path) const {
    std::string name = key_of_path(path);
    if (std::ranges::count(results_, name, key_of_path) > 1)
      name = path.substr(0, path.find('.')) + "_" + name;
    return divide_by_.empty() ? name : name + "_over_" + key_of_path(divide_by_);
  }

  [[nodiscard]] postproc::Result sample(const Member& member, const std::string& path) const {
    postproc::Result result = member.number(path);
    result.key = name_of(path);
    if (divide_by_.empty()) return result;
    const postproc::Result base = member.number(divide_by_);
    if (base.unit == result.unit) {
      result.unit.clear();
    } else if (!base.unit.empty()) {
      result.unit += (result.unit.empty() ? "1/" : "/") + base.unit;
    }
    return {result.key, result.value / base.value, result.unit, ""};
  }

  [[nodiscard]] MeanCurve average(const std::string& path, const MemberGroup& group,
                                  const Ensemble& ensemble) const {
    const Member& first = *group.members.front();
    const postproc::Result y = sample(first, path);
    const postproc::Result x =
        against_.empty() ? postproc::Result{"point", 0, "", ""} : first.number(against_);
    std::string label = postproc::spaced_words(y.key);
    if (!group.label.empty())
      label = results_.size() > 1 ? label + ", " + group.label : group.label;
    MeanCurve curve{y.key, label, {x.key, x.unit, {}}, {y.key, y.unit, {}}};
    for (const MemberGroup& point : group_members(group.members, ensemble.swept_keys)) {
      std::vector<double> positions;
      std::vector<double> values;
      for (const Member* member : point.members) {
        positions.push_back(against_.empty() ? static_cast<double>(curve.x.values.size() + 1)
                                             : member->number(against_).value);
        values.push_back(sample(*member, path).value);
      }
      curve.add(ensemble.sweeps(against_) ? positions[0] : sample_mean(positions).mean, values);
    }
    return curve;
  }

  std::vector<std::string> results_;
  std::string divide_by_;
  std::string against_;
  std::string along_;
  bool power_law_ = false;
  PlotSettings plot_;
};

const RegisterAnalysis<MeanAnalysis> mean_analysis(
    "mean",
    "Means of results over the seeds, with standard errors, against a swept key or another result. "
    "Each value of the other swept keys has a curve of its own.\n\nKEY is each of `results`, and "
    "points are in the sweep's order. With several curves KEY becomes KEY_1, KEY_2 and so on, with "
    "divide_by it becomes KEY_over_OTHER, and where two stages give the same key it becomes "
    "STAGE_KEY.",
    mean_results);

}  // namespace
}  // namespace arenite::app
