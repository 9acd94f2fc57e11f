#include "app/stages/response_figures.hpp"

#include "postproc/results/tables.hpp"

namespace arenite::app {
namespace {

using postproc::Layer;

std::string profile_table(const ResponseAxes& axes, const coupling::Section& profile) {
  return "profile_" + axes.depth_text(profile.depth[0]);
}

void add_profile_table(postproc::Record& record, const ResponseAxes& axes,
                       const coupling::GrainResponse& grains, const coupling::Theories& theories,
                       std::size_t depth) {
  const coupling::Section& profile = grains.profiles[depth];
  postproc::Table table{profile_table(axes, profile), {{"x", "m", profile.x}}};
  for (int component = 0; component < coupling::section_stress_count; ++component) {
    const std::string suffix = "_" + axes.name(component);
    table.columns.push_back({"grains" + suffix, "Pa", profile.stress[component]});
    table.columns.push_back({"error" + suffix, "Pa", grains.errors[depth].stress[component]});
    for (const coupling::Theory& theory : theories.all) {
      if (!theory.elastic && component != coupling::vertical_stress) continue;
      table.columns.push_back(
          {theory.key + suffix, "Pa", theory.profiles[depth].stress[component]});
    }
  }
  record.tables.push_back(std::move(table));
}

/// The grains with deal.II, and with either the other elastic theories or their rivals.
postproc::Panel profile_panel(const ResponseAxes& axes, const coupling::Section& profile,
                              const coupling::Theories& theories, int component, bool rivals) {
  const std::string table = profile_table(axes, profile);
  const std::string suffix = "_" + axes.name(component);
  postproc::Panel panel{"depth " + axes.depth_text(profile.depth[0]) + " d",
                        axes.across(),
                        axes.stress(component),
                        {}};
  panel.layers.push_back({Layer::Kind::line,
                          table,
                          {{"x", "x"}, {"y", "grains" + suffix}, {"error", "error" + suffix}},
                          "grains",
                          0});
  for (int k = 0; k < std::ssize(theories.all); ++k) {
    const coupling::Theory& theory = theories.all[k];
    if (k > 0 && theory.elastic == rivals) continue;
    panel.layers.push_back({Layer::Kind::line,
                            table,
                            {{"x", "x"}, {"y", theory.key + suffix}},
                            theory.name,
                            k + 1,
                            k == 0 ? 0 : 1 + (k - 1) % 3});
  }
  return panel;
}

void add_width_figure(postproc::Record& record, const ResponseAxes& axes,
                      const coupling::Section& grains, const coupling::Section& elements) {
  const std::vector<double> widths = coupling::half_height_widths(grains);
  const std::vector<double> expected = coupling::half_height_widths(elements);
  for (std::size_t row = 0; row < widths.size(); ++row) {
    if (grains.depth[row] < 0) continue;
    postproc::TableRow(record, "widths")
        .add("depth", "m", grains.depth[row])
        .add("grains", "m", widths[row])
        .add("fem", "m", expected[row]);
  }
  record.figures.push_back(
      {"widths",
       "Width against depth",
       "Full width of the vertical stress at half its height. Elasticity widens in proportion to "
       "depth, and diffusion as its root. Near the source the smoothing sets the width.",
       {{"",
         axes.depth(false),
         {"width (diameters)", axes.diameter},
         {{Layer::Kind::points, "widths", {{"x", "depth"}, {"y", "grains"}}, "grains", 0},
          {Layer::Kind::line, "widths", {{"x", "depth"}, {"y", "fem"}}, "deal.II", 1}}}}});
}

}  // namespace

void add_response_figures(postproc::Record& record, const ResponseAxes& axes,
                          const coupling::GrainResponse& grains,
                          const coupling::Theories& theories) {
  const std::string scale = axes.dimension == 2
                                ? " F is the force, d the mean diameter and t the thickness."
                                : " F is the force and d the mean diameter.";
  postproc::Figure maps{"stress_maps",
                        "Stress in the grains and in the continuum",
                        "The mean over the sources beside deal.II with the packing's own moduli. "
                        "Compression is positive." +
                            scale,
                        {},
                        2};
  postproc::Figure profiles{"profiles",
                            "Stress profiles",
                            "The band is one standard error over the sources. All curves are "
                            "smoothed alike, and nothing is fitted." +
                                scale,
                            {}};
  postproc::Figure rivals{"rivals",
                          "Elasticity and its rivals",
                          "Each rival has one parameter, fitted to these grains; deal.II has none.",
                          {}};
  for (int component = 0; component < coupling::section_stress_count; ++component) {
    const std::string suffix = "_" + axes.name(component);
    maps.panels.push_back(
        axes.map_panel(record, "grains" + suffix, "grains", grains.map, component));
    maps.panels.push_back(
        axes.map_panel(record, "fem" + suffix, "deal.II", theories.map, component));
  }
  for (std::size_t depth = 0; depth < grains.profiles.size(); ++depth) {
    add_profile_table(record, axes, grains, theories, depth);
    for (int component = 0; component < coupling::section_stress_count; ++component) {
      profiles.panels.push_back(
          profile_panel(axes, grains.profiles[depth], theories, component, false));
    }
    rivals.panels.push_back(
        profile_panel(axes, grains.profiles[depth], theories, coupling::vertical_stress, true));
  }
  record.figures.insert(record.figures.end(), {profiles, maps, rivals});
  add_width_figure(record, axes, grains.map, theories.map);
}

void add_linearity_figure(postproc::Record& record,
                          const std::vector<coupling::FiniteAnswer>& answers, double unit_force) {
  for (const coupling::FiniteAnswer& answer : answers) {
    postproc::TableRow(record, "linearity")
        .add("force", "N", answer.force)
        .add("displacement_ratio", "", answer.displacement_ratio)
        .add("misfit", "", answer.misfit);
  }
  const auto panel = [&](const std::string& column, const postproc::Axis& axis) {
    const std::map<std::string, std::string> columns = {{"x", "force"}, {"y", column}};
    return postproc::Panel{"",
                           {"force / mean contact force", unit_force, true},
                           axis,
                           {{Layer::Kind::points, "linearity", columns, "", 0},
                            {Layer::Kind::line, "linearity", columns, "", 0}}};
  };
  record.figures.push_back({"linearity",
                            "Where linearity ends",
                            "One source under finite forces, against its own linear response.",
                            {panel("misfit", {"misfit of the profiles", 1, true}),
                             panel("displacement_ratio", {"displacement / linear displacement"})},
                            2});
}

}  // namespace arenite::app
