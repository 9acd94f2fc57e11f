#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>

#include "app/analyses/curves.hpp"

namespace arenite::app {
namespace {

struct MemberCurve {
  const std::vector<double>* x;
  const std::vector<double>* y;

  [[nodiscard]] bool rises() const {
    return std::ranges::adjacent_find(*x, std::not_fn(std::less())) == x->end();
  }
  [[nodiscard]] bool covers(double at) const { return at >= x->front() && at <= x->back(); }
  [[nodiscard]] double interpolate(double at) const {
    const std::size_t right = std::ranges::lower_bound(*x, at) - x->begin();
    if ((*x)[right] == at) return (*y)[right];
    const double share = (at - (*x)[right - 1]) / ((*x)[right] - (*x)[right - 1]);
    return std::lerp((*y)[right - 1], (*y)[right], share);
  }
};

/// At the first member's x, as far as all reach. Curves that turn back are averaged row by row.
void average_curves(const std::vector<MemberCurve>& members, MeanCurve& mean) {
  const bool all_rise = std::ranges::all_of(members, &MemberCurve::rises);
  for (std::size_t row = 0; row < members[0].x->size(); ++row) {
    const double at = (*members[0].x)[row];
    std::vector<double> positions;
    std::vector<double> values;
    for (const MemberCurve& member : members) {
      if (all_rise ? !member.covers(at) : row >= member.x->size()) break;
      if (!all_rise) positions.push_back((*member.x)[row]);
      values.push_back(all_rise ? member.interpolate(at) : (*member.y)[row]);
    }
    if (values.size() == members.size())
      mean.add(all_rise ? at : sample_mean(positions).mean, values);
  }
}

class OverlayAnalysis final : public Analysis {
 public:
  void declare(Keys& keys) override {
    keys.add("table", table_, "A stage's curve, as STAGE.TABLE; its CSV file has that name.")
        .required();
    keys.add("x", x_, "The column along the horizontal axis.").by_default("the first");
    keys.add("y", y_, "The columns to draw.").required();
    plot_.declare(keys);
  }

  void check(const Keys& keys, const Ensemble& ensemble) override {
    ensemble.check_stage_path(keys, "table", table_);
    for (const std::string& column : y_) {
      if (std::ranges::count(y_, column) > 1) keys.fail("y", "has " + column + " twice");
    }
    ensemble.check_where(plot_.where);
  }

  [[nodiscard]] Placeholders placeholders() const override {
    Placeholders known;
    for (const std::string& column : y_) known["KEY"].insert({column, column + "_#"});
    return known;
  }

  void run(const Ensemble& ensemble, postproc::Record& record) override {
    const std::vector<MemberGroup> groups =
        group_members(plot_.select(ensemble), ensemble.swept_keys);
    std::vector<MeanCurve> curves;
    for (const std::string& column : y_) {
      for (std::size_t i = 0; i < groups.size(); ++i) {
        curves.push_back(average(column, groups[i]));
        curves.back().name += curve_suffix(i, groups.size());
        add_curve_results(record, curves.back());
      }
    }
    plot_curves(record, plot_, curves, postproc::Layer::Kind::line);
  }

 private:
  [[nodiscard]] MeanCurve average(const std::string& column, const MemberGroup& group) const {
    MeanCurve mean;
    mean.name = column;
    mean.label = group.label.empty() ? column : group.label;
    if (y_.size() > 1 && !group.label.empty()) mean.label = column + ", " + group.label;
    std::vector<MemberCurve> members;
    for (const Member* member : group.members) {
      const postproc::Table& table = member->table(table_);
      const postproc::Column& y = find_column(table, column);
      const postproc::Column& x = x_.empty() ? table.columns.front() : find_column(table, x_);
      if (x.values.empty())
        throw std::runtime_error(table_ + " is empty in member " + member->name);
      members.push_back({&x.values, &y.values});
      mean.x = {x.name, x.unit, {}};
      mean.y = {y.name, y.unit, {}};
    }
    average_curves(members, mean);
    if (mean.x.values.empty()) throw std::runtime_error("the seeds' curves share no range of x");
    return mean;
  }

  std::string table_;
  std::string x_;
  std::vector<std::string> y_;
  PlotSettings plot_;
};

const RegisterAnalysis<OverlayAnalysis> overlay_analysis(
    "overlay",
    "Draws one curve of a stage for each point of the sweep, averaged over the seeds. Where x "
    "rises throughout, the seeds are interpolated over the range that they share; other curves are "
    "averaged row by row.\n\nKEY is each column of `y`. With several curves it becomes KEY_1, "
    "KEY_2 and so on.",
    curve_results);

}  // namespace
}  // namespace arenite::app
