#include "app/stages/response_floor.hpp"

#include <cmath>

namespace arenite::app {
namespace {

/// The floor's pressure at these places, of which those beyond its ends are left out.
std::pair<coupling::Section, coupling::Section> floor_beside_measured(
    const coupling::Section& floor, const MeasuredProfile::Points& measured) {
  const std::vector<double>& pressure = floor.stress[coupling::vertical_stress];
  coupling::Section own;
  coupling::Section theirs;
  for (std::size_t k = 0; k < measured.x.size(); ++k) {
    const auto right = std::ranges::upper_bound(floor.x, measured.x[k]) - floor.x.begin();
    if (right == 0 || right == std::ssize(floor.x)) continue;
    const double share =
        (measured.x[k] - floor.x[right - 1]) / (floor.x[right] - floor.x[right - 1]);
    own.stress[coupling::vertical_stress].push_back(
        std::lerp(pressure[right - 1], pressure[right], share));
    theirs.stress[coupling::vertical_stress].push_back(measured.pressure[k]);
  }
  return {own, theirs};
}

}  // namespace

void add_floor_record(postproc::Record& record, const ResponseAxes& axes,
                      const coupling::GrainResponse& grains, const coupling::Theories& theories,
                      const MeasuredProfile::Points& measured) {
  using Kind = postproc::Layer::Kind;
  constexpr int normal = coupling::vertical_stress;
  const coupling::Section& floor = grains.floor;
  const double depth = floor.depth[0];
  const double unit = axes.unit_stress * std::pow(axes.diameter / depth, axes.dimension - 1);
  floor_results.add(record, "floor_depth", depth);
  floor_results.add(record, "floor_peak", floor.stress[normal][floor.x.size() / 2] / unit);
  postproc::Table table{"floor",
                        {{"x", "m", floor.x},
                         {"grains", "Pa", floor.stress[normal]},
                         {"error", "Pa", grains.floor_error.stress[normal]},
                         {"grains_shear", "Pa", floor.stress[coupling::shear_stress]}}};
  const postproc::Panel blank{
      "",
      {"x / h", depth},
      {axes.dimension == 2 ? "pressure × h t / F" : "pressure × h² / F", unit},
      {{Kind::line, "floor", {{"x", "x"}, {"y", "grains"}, {"error", "error"}}, "grains", 0}}};
  postproc::Figure figure{
      "floor",
      "Pressure on the floor",
      fmt::format("h is the depth of the floor under the load, {}and F the force. The band is one "
                  "standard error over the sources. The closed forms know of no floor, and nothing "
                  "is fitted to these grains' response.",
                  axes.dimension == 2 ? "t the thickness " : ""),
      {blank, blank},
      2};
  figure.panels[0].title = "beside elasticity on the same floor";
  figure.panels[1].title = "beside the closed forms";
  for (int k = 0; k < std::ssize(theories.all); ++k) {
    const coupling::Theory& theory = theories.all[k];
    if (theory.floor.x.empty()) continue;
    floor_results.add(record, "floor_misfit_" + theory.key,
                      coupling::worst_misfit({floor}, {theory.floor}));
    table.columns.push_back({theory.key, "Pa", theory.floor.stress[normal]});
    const bool has_floor = theory.key == "fem" || theory.key == "isotropic";
    figure.panels[has_floor ? 0 : 1].layers.push_back({Kind::line,
                                                       "floor",
                                                       {{"x", "x"}, {"y", theory.key}},
                                                       theory.name,
                                                       k + 1,
                                                       k == 0 ? 0 : 1 + (k - 1) % 3});
  }
  record.tables.push_back(std::move(table));
  if (!measured.x.empty()) {
    record.tables.push_back(
        {"measured", {{"x", "m", measured.x}, {"pressure", "Pa", measured.pressure}}});
    for (postproc::Panel& panel : figure.panels) {
      panel.layers.push_back(
          {Kind::points, "measured", {{"x", "x"}, {"y", "pressure"}}, "measured", 6});
    }
    const auto [own, theirs] = floor_beside_measured(floor, measured);
    if (!own.stress[normal].empty()) {
      floor_results.add(record, "floor_misfit_measured", coupling::worst_misfit({own}, {theirs}));
    }
  }
  record.figures.push_back(figure);
}

}  // namespace arenite::app
