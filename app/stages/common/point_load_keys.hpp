#pragma once

#include <fmt/format.h>

#include <algorithm>

#include "app/stages/common/stiffness_keys.hpp"
#include "coupling/response/grain_response.hpp"

namespace arenite::app {

/// What the stages that push on single grains have in common.
template <int dim>
struct PointLoadKeys {
  std::size_t sources = 0;
  std::vector<double> depths =
      dim == 2 ? std::vector<double>{10, 20, 30} : std::vector<double>{4, 6, 8};
  double angle = 0;
  double smoothing = 1.5;

  void declare(Keys& keys) {
    keys.add("sources", sources, "Grains loaded in turn and averaged; fewer if fewer can serve.")
        .between(1, 1e5);
    keys.add("depths", depths, "Of the profiles, in mean diameters under the source.").at_least(1);
    keys.add("angle", angle, "Of the force, from straight down towards +x.")
        .unit("deg")
        .between(-85, 85);
    keys.add("smoothing", smoothing, "Deviation of the horizontal Gaussian, in mean diameters.")
        .between(0.25, 50);
  }

  void check(const Keys& keys) {
    if (depths.empty()) keys.fail("depths", "must hold at least one depth");
    std::ranges::sort(depths);
    depths.erase(std::unique(depths.begin(), depths.end()), depths.end());
  }

  [[nodiscard]] coupling::PointLoad<dim> load(double force, double diameter) const {
    coupling::PointLoad<dim> load{coupling::leaning_force<dim>(force, angle), depths,
                                  smoothing * diameter};
    for (double& depth : load.depths) depth *= diameter;
    return load;
  }

  /// Runs work() and reports what it refuses at the key `depths`.
  template <class Work>
  static auto at_depths(const Keys& keys, const Work& work) {
    try {
      return work();
    } catch (const std::invalid_argument& error) {
      keys.fail("depths", error.what());
    }
  }
};

/// Axes in the packing's own measures, so that figures do not depend on the force or grain size.
struct ResponseAxes {
  int dimension = 2;
  double diameter = 0;     ///< m
  double unit_stress = 0;  ///< Pa; the force over a diameter times the thickness or a diameter

  template <int dim>
  static ResponseAxes of(const dem::Specimen<dim>& specimen, double force) {
    const double diameter = specimen.mean_diameter();
    return {dim, diameter, force / (diameter * (dim == 2 ? specimen.thickness() : diameter))};
  }

  /// The suffix of a coupling::SectionStress.
  [[nodiscard]] std::string name(int component) const {
    const std::string up = dimension == 2 ? "y" : "z";
    return component == coupling::vertical_stress     ? up + up
           : component == coupling::horizontal_stress ? "xx"
                                                      : "x" + up;
  }
  [[nodiscard]] postproc::Axis across() const { return {"x (diameters)", diameter}; }
  [[nodiscard]] postproc::Axis depth(bool downwards) const {
    return {"depth (diameters)", diameter, false, downwards};
  }
  [[nodiscard]] postproc::Axis stress(int component) const {
    return {fmt::format("σ{} {} / F", name(component), dimension == 2 ? "d t" : "d²"), unit_stress};
  }
  [[nodiscard]] std::string depth_text(double depth) const {
    return fmt::format("{:.4g}", depth / diameter);
  }

  /// Adds one component of a section to the record, and draws it.
  postproc::Panel map_panel(postproc::Record& record, const std::string& source,
                            const std::string& title, const coupling::Section& section,
                            int component) const {
    record.maps.push_back({source, "Pa", section.x, section.depth, section.stress[component]});
    return {title,
            across(),
            depth(true),
            {{postproc::Layer::Kind::map, source, {}}},
            stress(component)};
  }
};

}  // namespace arenite::app
