#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "app/runner/analysis.hpp"
#include "app/runner/run/outcome.hpp"
#include "postproc/pictures/pictures.hpp"
#include "postproc/pile/pile_shape.hpp"
#include "postproc/results/angles.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::app {
namespace {

/// What one member's lift left.
struct LiftedBed {
  const Member* member = nullptr;
  double bond_number = 0;
  double slump = 0;
  bool standing = false;
  std::optional<double> angle = {};  ///< degrees; none if it stands, or is too low
};

/// The members that differ only in their seed.
struct ReposePoint {
  std::string label;
  std::vector<LiftedBed> beds = {};
  std::optional<double> angle = {};  ///< degrees; the mean of those that have one
  double spread = 0;                 ///< the largest less the smallest of those

  [[nodiscard]] auto standing() const {
    return std::ranges::count(beds, true, &LiftedBed::standing);
  }
};

/// A stored member may lack `standing` and the pile's `bond_number`, and call a face an angle.
LiftedBed read_lifted_bed(const Member& member, const std::string& stage) {
  LiftedBed bed{&member};
  for (const StageRecord& earlier : member.stages) {
    if (const std::string path = earlier.name + ".bond_number"; member.has(path))
      bed.bond_number = member.result(path).value;
    if (earlier.name == stage) break;
  }
  bed.slump = member.result(stage + ".slump").value;
  if (member.has(stage + ".repose_angle")) bed.angle = member.result(stage + ".repose_angle").value;
  bed.standing = member.has(stage + ".standing")
                     ? member.result(stage + ".standing").value > 0
                     : bed.angle.value_or(0) * postproc::degree > postproc::steepest_repose;
  if (bed.standing) bed.angle.reset();
  return bed;
}

ReposePoint read_repose_point(const MemberGroup& group, const std::string& stage) {
  ReposePoint point{group.label};
  std::vector<double> angles;
  for (const Member* member : group.members) {
    const LiftedBed& bed = point.beds.emplace_back(read_lifted_bed(*member, stage));
    if (bed.angle) angles.push_back(*bed.angle);
  }
  if (angles.empty()) return point;
  point.angle = sample_mean(angles).mean;
  point.spread = std::ranges::max(angles) - std::ranges::min(angles);
  return point;
}

/// "24.1°", "standing" or "35.0°, 1 of 3 standing".
std::string describe_repose(const ReposePoint& point) {
  if (point.standing() == std::ssize(point.beds)) return "standing";
  std::string angle = point.angle ? fmt::format("{:.1f}°", *point.angle) : "too low";
  if (point.standing() == 0) return angle;
  return fmt::format("{}, {} of {} standing", angle, point.standing(), point.beds.size());
}

void record_repose_angles(postproc::Record& record, const std::vector<ReposePoint>& points) {
  const ReposePoint& first = points.front();
  const ReposePoint& last = points.back();
  if (last.angle) {
    record.add({{"repose_angle", *last.angle}, {"repose_angle_spread", last.spread}});
  }
  if (points.size() == 1 || !first.angle) return;
  record.add({{"control_angle", *first.angle}, {"control_angle_spread", first.spread}});
  if (!last.angle) return;
  const double gain = *last.angle - *first.angle;
  record.add({{"angle_gain", gain}, {"gain_beyond_spread", gain - first.spread - last.spread}});
}

/// Counts the beds without an angle, and brackets the Bond number from which they stand.
void record_standing_beds(postproc::Record& record, const std::vector<ReposePoint>& points) {
  std::vector<double> standing;
  double flowing = 0;
  int too_low = 0;
  for (const ReposePoint& point : points) {
    for (const LiftedBed& bed : point.beds) {
      if (bed.standing) {
        standing.push_back(bed.bond_number);
      } else {
        flowing = std::max(flowing, bed.bond_number);
        too_low += bed.angle ? 0 : 1;
      }
    }
    if (point.standing() == 0) continue;
    record.notes.push_back(fmt::format(
        "{} of {} beds are standing{}{}, and have no angle of repose.", point.standing(),
        point.beds.size(), point.label.empty() ? "" : " at ", point.label));
  }
  if (too_low > 0) {
    record.notes.push_back(fmt::format("{}{} of the piles are too low to have an angle of repose.",
                                       warning_prefix, too_low));
  }
  record.add("standing", standing.size());
  if (flowing > 0) {
    record.add("flowing_bond_number", flowing);
  }
  if (!standing.empty() && std::ranges::min(standing) > 0) {
    record.add("standing_bond_number", std::ranges::min(standing));
  }
}

void tabulate_repose(postproc::Record& record, const std::vector<ReposePoint>& points) {
  for (std::size_t k = 0; k < points.size(); ++k) {
    for (const LiftedBed& bed : points[k].beds) {
      postproc::TableRow(record, "piles")
          .add("point", "", static_cast<double>(k + 1))
          .add("seed", "", static_cast<double>(bed.member->seed))
          .add("bond_number", "", bed.bond_number)
          .add("standing", "", bed.standing ? 1 : 0)
          .add("repose_angle", "deg", bed.angle.value_or(NAN))
          .add("slump", "", bed.slump);
    }
  }
}

/// Dry beds have no place on a logarithmic axis, so each of their points is a level line.
void draw_against_bond_number(postproc::Record& record, const std::vector<ReposePoint>& points,
                              std::optional<double> reference_angle) {
  using Kind = postproc::Layer::Kind;
  const std::vector<postproc::Column> columns{
      {"bond_number", "", {}}, {"angle", "deg", {}}, {"slump", "", {}}};
  postproc::Table flowed{"flowed", columns, false};
  postproc::Table standing{"standing_faces", columns, false};
  std::vector<double> numbers;
  for (const ReposePoint& point : points) {
    for (const LiftedBed& bed : point.beds) {
      if (bed.bond_number <= 0) continue;
      numbers.push_back(bed.bond_number);
      (bed.standing ? standing : flowed)
          .add_row({bed.bond_number, bed.standing ? 90 : bed.angle.value_or(NAN), bed.slump});
    }
  }
  if (points.size() == 1 || numbers.empty()) return;

  const postproc::Axis bond_axis{"Bond number", 1, true};
  postproc::Panel angles{"", bond_axis, {"angle of repose (°)", 1, false, false, 0.0, 95.0}, {}};
  postproc::Panel slumps{"", bond_axis, {"share of the height lost"}, {}};
  const auto draw = [&](postproc::Table table, Kind kind, const std::string& label, int colour,
                        int dashes) {
    if (table.columns[0].values.empty()) return;
    angles.layers.push_back(
        {kind, table.name, {{"x", "bond_number"}, {"y", "angle"}}, label, colour, dashes});
    slumps.layers.push_back(
        {kind, table.name, {{"x", "bond_number"}, {"y", "slump"}}, label, colour, dashes});
    record.tables.push_back(std::move(table));
  };
  const auto level = [&](const std::string& name, double angle, double slump) {
    postproc::Table table{name, columns, false};
    table.add_row({std::ranges::min(numbers) / 1.5, angle, slump});
    table.add_row({std::ranges::max(numbers) * 1.5, angle, slump});
    return table;
  };
  draw(std::move(flowed), Kind::points, "flowed", 0, 0);
  draw(std::move(standing), Kind::points, "standing: no angle", 1, 0);
  int colour = 2;
  for (const ReposePoint& point : points) {
    if (!point.angle || point.beds.front().bond_number > 0) continue;
    std::vector<double> lost(point.beds.size());
    std::ranges::transform(point.beds, lost.begin(), &LiftedBed::slump);
    draw(level(fmt::format("dry_{}", colour - 1), *point.angle, sample_mean(lost).mean), Kind::line,
         fmt::format("dry: {:.1f}°", *point.angle), colour, 0);
    ++colour;
  }
  if (reference_angle) {
    const double angle = *reference_angle / postproc::degree;
    draw(level("reference_level", angle, NAN), Kind::line,
         fmt::format("{:.3g}°, for reference", angle), colour, 1);
  }
  record.figures.push_back(
      {"bond_number",
       "The angle against the Bond number",
       "One mark for each member. A standing bed has no angle of repose, and is "
       "marked at the 90° of its faces.",
       {std::move(angles), std::move(slumps)},
       2});
}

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
    std::vector<ReposePoint> points;
    for (const MemberGroup& group : group_members(members, ensemble.swept_keys))
      points.push_back(read_repose_point(group, stage_));
    record_repose_angles(record, points);
    record_standing_beds(record, points);
    tabulate_repose(record, points);
    draw_against_bond_number(record, points, reference_angle_);
    draw_outlines(record, points);
  }

 private:
  void draw_outlines(postproc::Record& record, const std::vector<ReposePoint>& points) const {
    const std::map<std::string, std::string> columns{{"x", "radius"}, {"y", "height"}};
    std::vector<postproc::Layer> layers;
    double height = 0;
    for (int point = 0; point < std::ssize(points); ++point) {
      std::string label =
          points[point].label + (points.size() > 1 ? ": " : "") + describe_repose(points[point]);
      for (const LiftedBed& bed : points[point].beds) {
        record.tables.push_back(bed.member->table(stage_ + ".outline"));
        record.tables.back().name = "outline_" + bed.member->name;
        layers.push_back(
            {postproc::Layer::Kind::line, record.tables.back().name, columns, label, point});
        label.clear();
        height = std::max(height, bed.member->result(stage_ + ".height").value);
      }
    }
    if (reference_angle_) {
      record.tables.push_back({"reference",
                               {{"radius", "m", {0, height / std::tan(*reference_angle_)}},
                                {"height", "m", {height, 0}}},
                               false});
      layers.push_back({postproc::Layer::Kind::line, "reference", columns,
                        fmt::format("{:.3g}°, for reference", *reference_angle_ / postproc::degree),
                        static_cast<int>(points.size()), 1});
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
    "Draws the outlines of [piles](pile.md) and their angles against the Bond number, and compares "
    "the angles with the spread between seeds. A standing bed has no angle.",
    {{"repose_angle", "deg", "Mean over the seeds that flowed, at the sweep's last point"},
     {"repose_angle_spread", "deg", "The largest less the smallest of those"},
     {"control_angle", "deg", "Mean over the seeds that flowed, at the sweep's first point"},
     {"control_angle_spread", "deg", "The largest less the smallest of those"},
     {"angle_gain", "deg", "repose_angle less control_angle"},
     {"gain_beyond_spread", "deg", "That gain less both spreads"},
     {"standing", "", "Members whose bed is a block, and has no angle of repose"},
     {"flowing_bond_number", "", "The largest at which a bed flowed"},
     {"standing_bond_number", "", "The least at which a bed stands"}});

}  // namespace
}  // namespace arenite::app
