#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "app/analyses/strength.hpp"
#include "postproc/pictures/pictures.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::app {
namespace {

using LayerKind = postproc::Layer::Kind;

int level_panels_per_row(std::size_t count) {
  return count == 4 ? 2 : 3;
}

void add_level_curves(postproc::Record& record, const std::vector<PressureLevel>& levels,
                      const std::vector<LaboratoryCurve>& laboratory) {
  std::vector<std::vector<DrawnCurve>> lines(levels.size());
  const auto add = [&](std::size_t level, const DrawnCurve& line,
                       const coupling::TriaxialCurve& curve) {
    record.tables.push_back(curve_table(line.table, curve));
    lines[level].push_back(line);
  };
  for (std::size_t i = 0; i < levels.size(); ++i) {
    add(i, {fmt::format("grains_{}", i + 1), "grains", 0}, levels[i].mean);
    if (levels[i].continuum)
      add(i, {fmt::format("continuum_{}", i + 1), "continuum", 1, 1}, *levels[i].continuum);
  }
  for (std::size_t i = 0; i < laboratory.size(); ++i) {
    const double pressure = std::max(laboratory[i].curve.lateral_stress.front(), 1.0);
    const std::size_t nearest =
        std::ranges::min_element(
            levels, {},
            [&](const auto& level) {
              return std::abs(std::log(std::max(level.pressure, 1.0) / pressure));
            }) -
        levels.begin();
    add(nearest,
        {fmt::format("laboratory_{}", i + 1),
         laboratory[i].label + ", " + show_pressure(laboratory[i].curve.lateral_stress.front()),
         static_cast<int>(i) + 2, 3},
        laboratory[i].curve);
  }
  for (const auto& [column, title, caption] :
       {std::array{"stress_ratio", "Stress ratio at each confining pressure",
                   "The grains' curve is the mean over the seeds."},
        {"deviator_stress", "Deviator at each confining pressure", "Axial less lateral stress."},
        {"volumetric_strain", "Volume at each confining pressure",
         "Compression is positive, so dilation points down."}}) {
    postproc::Figure figure{column, title, caption, {}, level_panels_per_row(levels.size())};
    for (std::size_t i = 0; i < levels.size(); ++i)
      figure.panels.push_back(triaxial_panel(record, levels[i].title(), column, lines[i]));
    record.figures.push_back(figure);
  }
}

void add_mohr_circle(postproc::Record& record, const std::string& table, double pressure,
                     double deviator) {
  for (int step = 0; step <= 90; ++step) {
    const double angle = std::numbers::pi * step / 90;
    postproc::TableRow(record, table)
        .add("normal_stress", "Pa", pressure + deviator / 2 * (1 - std::cos(angle)))
        .add("shear_stress", "Pa", deviator / 2 * std::sin(angle));
  }
  record.tables.back().is_curve = false;
}

/// Each pressure's deviator at failure, and the point at which its circle touches the envelope.
template <class TangentAt>
void add_envelope_table(postproc::Record& record, const std::string& table, double highest,
                        const TangentAt& tangent_at) {
  // The lowest tangent carries the line on to its cohesion.
  postproc::TableRow(record, table)
      .add("confining_pressure", "Pa", NAN)
      .add("deviator", "Pa", NAN)
      .add("normal_stress", "Pa", 0)
      .add("shear_stress", "Pa", tangent_at(1e-6 * highest).cohesion);
  for (int step = 1; step <= 100; ++step) {
    const double pressure = 1.15 * highest * std::pow(step / 100.0, 3);
    const coupling::Envelope line = tangent_at(pressure);
    const double radius = line.deviator(pressure) / 2;
    postproc::TableRow(record, table)
        .add("confining_pressure", "Pa", pressure)
        .add("deviator", "Pa", 2 * radius)
        .add("normal_stress", "Pa", pressure + radius * (1 - std::sin(line.friction_angle)))
        .add("shear_stress", "Pa", radius * std::cos(line.friction_angle));
  }
}

void add_envelopes(postproc::Record& record, const std::vector<PressureLevel>& levels,
                   const coupling::StrengthFit& fit, bool is_curved,
                   const std::vector<LaboratoryCurve>& laboratory) {
  const double highest = levels.back().pressure;
  const double reach = highest + levels.back().peak;
  postproc::Panel peak{"Peak", postproc::scaled_axis("normal stress", "Pa", reach),
                       postproc::scaled_axis("shear stress", "Pa", reach)};
  peak.equal_aspect = true;
  peak.x.low = peak.y.low = 0;
  postproc::Panel residual = peak;
  residual.title = "Residual";
  const auto draw = [](postproc::Panel& panel, const DrawnCurve& line) {
    panel.layers.push_back({LayerKind::line,
                            line.table,
                            {{"x", "normal_stress"}, {"y", "shear_stress"}},
                            line.label,
                            line.colour,
                            line.dashes});
  };
  const auto circle = [&](postproc::Panel& panel, double pressure, double deviator,
                          DrawnCurve line) {
    line.table = fmt::format("circle_{}", peak.layers.size() + residual.layers.size() + 1);
    if (std::ranges::count(panel.layers, line.label, &postproc::Layer::label) > 0) line.label = "";
    add_mohr_circle(record, line.table, pressure, deviator);
    draw(panel, line);
  };
  for (const PressureLevel& level : levels) {
    const DrawnCurve line =
        level.is_predicted ? DrawnCurve{"", "grains, not fitted", 3} : DrawnCurve{"", "grains", 0};
    circle(peak, level.pressure, level.peak, line);
    circle(residual, level.pressure, level.residual, line);
    if (level.continuum) {
      circle(peak, level.pressure, coupling::peak_deviator(*level.continuum),
             {"", "continuum", 1, 1});
    }
  }
  for (const LaboratoryCurve& test : laboratory) {
    const coupling::MohrCircle top = coupling::peak_circle(test.curve);
    circle(peak, top.confining_pressure, top.deviator, {"", "laboratory", 2, 3});
  }
  add_envelope_table(record, "envelope", highest, [&](double) { return fit.peak; });
  add_envelope_table(record, "residual_envelope", highest, [&](double) { return fit.residual; });
  draw(peak, {"envelope", "straight envelope", 6});
  draw(residual, {"residual_envelope", "straight envelope", 6});
  if (is_curved) {
    add_envelope_table(record, "curved_envelope", highest,
                       [&](double pressure) { return fit.curved.tangent(pressure); });
    draw(peak, {"curved_envelope", "curved envelope", 4});
  }
  record.figures.push_back({"mohr_circles",
                            "Mohr circles and their envelopes",
                            "The residual state is the mean over the last fifth of each test.",
                            {peak, residual},
                            2});
}

/// Mohr circles hide the low pressures of a wide sweep; logarithmic axes do not.
void add_strength_against_pressure(postproc::Record& record,
                                   const std::vector<PressureLevel>& levels, bool is_curved) {
  postproc::Panel panel{"",
                        postproc::scaled_axis("confining pressure", "Pa", levels.back().pressure),
                        postproc::scaled_axis("deviator", "Pa", levels.back().peak)};
  panel.x.log = panel.y.log = true;
  panel.x.low = 0.7 * levels[levels[0].pressure > 0 ? 0 : 1].pressure;
  panel.x.high = 1.3 * levels.back().pressure;
  panel.y.low = 0.5 * std::ranges::min_element(levels, {}, &PressureLevel::residual)->residual;
  panel.y.high = 1.6 * std::ranges::max_element(levels, {}, &PressureLevel::peak)->peak;
  const auto add = [&](LayerKind kind, const char* column, const DrawnCurve& line) {
    panel.layers.push_back({kind,
                            line.table,
                            {{"x", "confining_pressure"}, {"y", column}},
                            line.label,
                            line.colour,
                            line.dashes});
  };
  add(LayerKind::points, "peak_deviator", {"pressures", "peak", 0});
  add(LayerKind::points, "residual_deviator", {"pressures", "residual", 7});
  add(LayerKind::line, "deviator", {"envelope", "straight envelope", 6});
  add(LayerKind::line, "deviator", {"residual_envelope", "residual envelope", 7, 1});
  if (is_curved) add(LayerKind::line, "deviator", {"curved_envelope", "curved envelope", 4});
  record.figures.push_back(
      {"strength",
       "Strength against pressure",
       levels[0].pressure > 0 ? "" : "The unconfined test lies off these axes.",
       {panel}});
}

void add_plastic_maps(postproc::Record& record, const std::vector<PressureLevel>& levels,
                      int dimension) {
  postproc::Figure figure{"plastic_strain",
                          "Plastic shear strain of the continuum",
                          "Means over each cell at the last equilibrium. The law has no internal "
                          "length, so the mesh sets the width of a band.",
                          {},
                          4};
  if (dimension == 3) figure.caption += " Half of a vertical cut, with the axis on the left.";
  for (std::size_t i = 0; i < levels.size(); ++i) {
    if (!levels[i].fields) continue;
    postproc::Mesh& mesh = record.meshes.emplace_back(*levels[i].fields);
    mesh.name = fmt::format("body_{}", i + 1);
    const double size = std::ranges::max(mesh.points);
    figure.panels.push_back({levels[i].title(),
                             postproc::scaled_axis("x", "m", size),
                             postproc::scaled_axis(dimension == 2 ? "y" : "z", "m", size),
                             {{LayerKind::mesh, mesh.name, {{"colour", "plastic_strain"}}}},
                             {"plastic strain (%)", 0.01}});
  }
  if (!figure.panels.empty()) record.figures.push_back(figure);
}

}  // namespace

void add_strength_figures(postproc::Record& record, const std::vector<PressureLevel>& levels,
                          const coupling::StrengthFit& fit, bool is_curved,
                          const std::vector<LaboratoryCurve>& laboratory) {
  add_level_curves(record, levels, laboratory);
  add_envelopes(record, levels, fit, is_curved, laboratory);
  if (levels.size() > 1) add_strength_against_pressure(record, levels, is_curved);
  add_plastic_maps(record, levels, fit.dimension);
}

}  // namespace arenite::app
