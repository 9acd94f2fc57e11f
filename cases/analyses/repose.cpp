#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "cases/runner/analysis.hpp"
#include "postproc/formats/units.hpp"
#include "postproc/pictures/pictures.hpp"

namespace arenite::cases {
namespace {

/// Of the members that differ only in their seed, in degrees.
struct ReposeAngles {
  double mean = 0;
  double spread = 0;  ///< the largest less the smallest
};

class ReposeAnalysis final : public Analysis {
 public:
  void declare(Keys& keys) override {
    keys.add("stage", stage_, "The name of the `pile` stage.");
    keys.add("reference_angle", reference_angle_, "Drawn beside the outlines, for comparison.")
        .unit("deg")
        .above(0)
        .at_most(90);
  }

  void check(const Keys& keys, const Ensemble& ensemble) override {
    const auto stage = std::ranges::find(ensemble.stages, stage_, &StageName::name);
    if (stage == ensemble.stages.end() || stage->kind != "pile")
      keys.fail("stage", fmt::format("there is no stage of kind \"pile\" named '{}'", stage_));
  }

  void run(const Ensemble& ensemble, postproc::Record& record) override {
    std::vector<const Member*> members;
    members.reserve(ensemble.members.size());
    for (const Member& member : ensemble.members) members.push_back(&member);
    const std::vector<MemberGroup> groups = group_members(members, ensemble.swept_keys);
    const ReposeAngles last = angles_of(groups.back());
    record.results.insert(
        record.results.end(),
        {{"repose_angle", last.mean, "deg", "Mean over the seeds, at the sweep's last point"},
         {"repose_angle_spread", last.spread, "deg", "The largest less the smallest of those"}});
    if (groups.size() > 1) compare(record, angles_of(groups.front()), last);
    draw(record, groups);
  }

 private:
  [[nodiscard]] ReposeAngles angles_of(const MemberGroup& group) const {
    std::vector<double> angles;
    angles.reserve(group.members.size());
    for (const Member* member : group.members)
      angles.push_back(member->result(stage_ + ".repose_angle").value);
    return {sample_mean(angles).mean, std::ranges::max(angles) - std::ranges::min(angles)};
  }

  static void compare(postproc::Record& record, const ReposeAngles& first,
                      const ReposeAngles& last) {
    const double gain = last.mean - first.mean;
    record.results.insert(
        record.results.end(),
        {{"control_angle", first.mean, "deg", "Mean over the seeds, at the sweep's first point"},
         {"control_angle_spread", first.spread, "deg", "The largest less the smallest of those"},
         {"angle_gain", gain, "deg", "repose_angle less control_angle"},
         {"gain_beyond_spread", gain - first.spread - last.spread, "deg",
          "That gain less both spreads"}});
  }

  void draw(postproc::Record& record, const std::vector<MemberGroup>& groups) const {
    const std::map<std::string, std::string> columns{{"x", "radius"}, {"y", "height"}};
    std::vector<postproc::Layer> layers;
    double height = 0;
    for (int point = 0; point < std::ssize(groups); ++point) {
      const ReposeAngles angles = angles_of(groups[point]);
      std::string label = fmt::format("{}{}{:.1f}°", groups[point].label,
                                      groups.size() > 1 ? ": " : "", angles.mean);
      for (const Member* member : groups[point].members) {
        record.tables.push_back(member->table(stage_ + ".outline"));
        record.tables.back().name = "outline_" + member->name;
        layers.push_back(
            {postproc::Layer::Kind::line, record.tables.back().name, columns, label, point});
        label.clear();
        height = std::max(height, member->result(stage_ + ".height").value);
      }
    }
    if (reference_angle_) {
      record.tables.push_back({"reference",
                               {{"radius", "m", {0, height / std::tan(*reference_angle_)}},
                                {"height", "m", {height, 0}}},
                               false});
      layers.push_back({postproc::Layer::Kind::line, "reference", columns,
                        fmt::format("{:.3g}°, for reference", *reference_angle_ / postproc::degree),
                        static_cast<int>(groups.size()), 1});
    }
    record.figures.push_back({"outlines",
                              "Outlines of the piles",
                              "One for each member, averaged round its axis.",
                              {{"",
                                postproc::scaled_axis("radius", "m", height),
                                postproc::scaled_axis("height", "m", height),
                                layers,
                                {},
                                true}}});
  }

  std::string stage_ = "pile";
  std::optional<double> reference_angle_;
};

const RegisterAnalysis<ReposeAnalysis> repose_analysis(
    "repose",
    "Draws the outlines of [piles](pile.md), and compares their angles with the spread between "
    "seeds. Results: `repose_angle` and `repose_angle_spread`, of the sweep's last point; with "
    "several points, `control_angle` and `control_angle_spread` of the first, `angle_gain` and "
    "`gain_beyond_spread`.");

}  // namespace
}  // namespace arenite::cases
