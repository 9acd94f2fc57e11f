#include <fmt/format.h>

#include <numbers>

#include "app/stages/coupled_log.hpp"
#include "coupling/overlap/borehole.hpp"
#include "postproc/pictures/pictures.hpp"
#include "postproc/results/angles.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::app {
namespace {

void set_kirsch_table(const std::vector<coupling::StressRing>& rings, double factor,
                      postproc::Record& record) {
  std::erase_if(record.tables, [](const auto& table) { return table.name == "kirsch"; });
  std::erase_if(record.results, [](const auto& result) {
    return result.key == "misfit_kirsch" || result.key == "kirsch_factor";
  });
  for (const coupling::StressRing& ring : rings) {
    postproc::TableRow row(record, "kirsch");
    row.add("radius", "m", ring.radius).add("misfit", "", ring.misfit);
    for (int k = 0; k < 4; ++k) {
      const int sector = k < 2 ? 0 : coupling::StressRing::sectors / 2;
      const std::string name = fmt::format("{}_{}", k % 2 == 0 ? "radial" : "hoop", "xy"[k / 2]);
      row.add(name, "Pa", ring.measured[sector](k % 2, k % 2))
          .add("kirsch_" + name, "Pa", ring.kirsch[sector](k % 2, k % 2));
    }
  }
  const double misfit = coupling::misfit_away_from_wall(rings);
  if (std::isnan(misfit)) return;
  coupled_results.add(record, "misfit_kirsch", misfit);
  coupled_results.add(record, "kirsch_factor", factor);
}

postproc::Figure kirsch_figure(const continuum::KirschHole& hole) {
  using Kind = postproc::Layer::Kind;
  const postproc::Axis radius{"distance from the centre / radius of the hole", hole.radius};
  postproc::Figure figure{"kirsch",
                          "Stress round the hole, before any damage",
                          "Means over rings three diameters wide, in sectors of 22.5° on both "
                          "sides of the hole. Kirsch's plate is endless, and nothing is fitted.",
                          {}};
  for (const char axis : {'x', 'y'}) {
    postproc::Panel panel{fmt::format("along {}", axis),
                          radius,
                          postproc::scaled_axis("stress", "Pa", hole.far.norm()),
                          {}};
    for (int k = 0; k < 2; ++k) {
      const std::string part = k == 0 ? "hoop" : "radial";
      const std::string column = fmt::format("{}_{}", part, axis);
      panel.layers.push_back({Kind::points, "kirsch", {{"x", "radius"}, {"y", column}}, part, k});
      panel.layers.push_back({Kind::line,
                              "kirsch",
                              {{"x", "radius"}, {"y", "kirsch_" + column}},
                              part + ", Kirsch",
                              k});
    }
    figure.panels.push_back(std::move(panel));
  }
  figure.panels.push_back({"all sectors",
                           radius,
                           {"misfit (%)", 0.01, false, false, 0.0},
                           {{Kind::points, "kirsch", {{"x", "radius"}, {"y", "misfit"}}}}});
  return figure;
}

void add_breakout_figure(const std::vector<dem::Vector<2>>& places,
                         const std::vector<double>& factors, double radius,
                         postproc::Record& record) {
  using Kind = postproc::Layer::Kind;
  postproc::Table breaks{"break_places",
                         {{"x", "m", {}}, {"y", "m", {}}, {"radius", "m", {}}, {"factor", "", {}}},
                         false};
  double reach = 1.5 * radius;
  for (std::size_t k = 0; k < factors.size(); ++k) {
    breaks.add_row({places[k][0], places[k][1], radius / 40, factors[k]});
    reach = std::max(reach, 1.05 * places[k].cwiseAbs().maxCoeff());
  }
  postproc::Table wall{"hole_wall", {{"x", "m", {}}, {"y", "m", {}}}, false};
  for (int k = 0; k <= 72; ++k) {
    const double angle = k * std::numbers::pi / 36;
    wall.add_row({radius * std::cos(angle), radius * std::sin(angle)});
  }
  record.tables.insert(record.tables.end(), {breaks, wall});
  const auto across = [&](const char* name) {
    return postproc::Axis{fmt::format("{} / radius", name), radius, false, false, -reach, reach};
  };
  const auto growth = [](const char* column, const postproc::Axis& axis) {
    return postproc::Panel{"",
                           {"load factor"},
                           axis,
                           {{Kind::line, "breakout", {{"x", "load_factor"}, {"y", column}}}}};
  };
  const postproc::Layer marks{Kind::discs,
                              breaks.name,
                              {{"x", "x"}, {"y", "y"}, {"radius", "radius"}, {"colour", "factor"}}};
  record.figures.push_back({"breakout",
                            "The breakout",
                            "Each dot is a broken bond. Nine tenths of them lie within the depth.",
                            {{"",
                              across("x"),
                              across("y"),
                              {marks, {Kind::line, wall.name, {{"x", "x"}, {"y", "y"}}}},
                              {"load factor at the break"}},
                             growth("broken_bonds", {"broken bonds"}),
                             growth("depth", {"depth / radius of the hole", radius})}});
}

}  // namespace

template <int dim>
void follow_borehole(const coupling::CoupledBody<dim>& body, double radius,
                     postproc::Record& record) {
  const continuum::KirschHole hole = coupling::kirsch_hole(body, radius);
  const std::vector<dem::Vector<2>> places = coupling::break_places(body);
  if (places.empty()) {
    set_kirsch_table(coupling::stress_rings(body, hole), body.tally().factor, record);
  }
  if (body.problem().linear || body.grains_at_rest().bonds.empty()) return;
  const coupling::Breakout breakout = coupling::measure_breakout(body, hole);
  postproc::TableRow(record, "breakout")
      .add("load_factor", "", body.tally().factor)
      .add("far_stress_x", "Pa", hole.far(0, 0))
      .add("far_stress_y", "Pa", hole.far(1, 1))
      .add("broken_bonds", "", static_cast<double>(places.size()))
      .add("direction", "rad", breakout.direction)
      .add("depth", "m", breakout.depth)
      .add("width", "rad", breakout.width);
}

template <int dim>
void finish_borehole(const coupling::CoupledBody<dim>& body, double radius,
                     postproc::Record& record) {
  const continuum::KirschHole hole = coupling::kirsch_hole(body, radius);
  record.figures.push_back(kirsch_figure(hole));
  const std::vector<dem::Vector<2>> places = coupling::break_places(body);
  if (places.empty()) return;
  const coupling::Breakout breakout = coupling::measure_breakout(body, hole);
  coupled_results.add(record, {{"breakout_direction", breakout.direction / postproc::degree},
                               {"breakout_angle", breakout.angle / postproc::degree},
                               {"breakout_alignment", breakout.alignment},
                               {"breakout_depth", breakout.depth},
                               {"breakout_width", breakout.width / postproc::degree}});
  add_breakout_figure(places, body.break_factors(), radius, record);
}

template void follow_borehole(const coupling::CoupledBody<2>&, double, postproc::Record&);
template void follow_borehole(const coupling::CoupledBody<3>&, double, postproc::Record&);
template void finish_borehole(const coupling::CoupledBody<2>&, double, postproc::Record&);
template void finish_borehole(const coupling::CoupledBody<3>&, double, postproc::Record&);

}  // namespace arenite::app
