
#include "app/stages/common/overlap_keys.hpp"
#include "app/stages/common/point_load_keys.hpp"
#include "coupling/overlap/coupled_slab.hpp"
#include "coupling/response/comparison.hpp"
#include "dem/parallel/clock.hpp"

namespace arenite::app {
namespace {

void add_coupled_profiles(postproc::Record& record, const ResponseAxes& axes,
                          const coupling::GrainResponse& full,
                          const coupling::GrainResponse& coupled) {
  using Kind = postproc::Layer::Kind;
  postproc::Figure profiles{"profiles",
                            "Vertical stress, coupled and in grains alone",
                            "Means over the same sources, smoothed alike. F is the force.",
                            {}};
  for (std::size_t depth = 0; depth < full.profiles.size(); ++depth) {
    const coupling::Section& profile = full.profiles[depth];
    const std::string text = axes.depth_text(profile.depth[0]);
    postproc::Table table{"profile_" + text, {{"x", "m", profile.x}}};
    for (int component = 0; component < coupling::section_stress_count; ++component) {
      table.columns.push_back({"full_" + axes.name(component), "Pa", profile.stress[component]});
      table.columns.push_back(
          {"coupled_" + axes.name(component), "Pa", coupled.profiles[depth].stress[component]});
    }
    profiles.panels.push_back(
        {"depth " + text + " d",
         axes.across(),
         axes.stress(coupling::vertical_stress),
         {{Kind::line, table.name, {{"x", "x"}, {"y", table.columns[1].name}}, "grains alone", 0},
          {Kind::line, table.name, {{"x", "x"}, {"y", table.columns[2].name}}, "coupled", 1, 1}}});
    record.tables.push_back(std::move(table));
  }
  postproc::Figure maps{"stress_maps",
                        "Stress, coupled and in grains alone",
                        "Compression is positive. The coupled stress is that of the grains and of "
                        "the continuum, each by its share.",
                        {},
                        2};
  for (int component = 0; component < coupling::section_stress_count; ++component) {
    const std::string suffix = "_" + axes.name(component);
    maps.panels.push_back(
        axes.map_panel(record, "full" + suffix, "grains alone", full.map, component));
    maps.panels.push_back(
        axes.map_panel(record, "coupled" + suffix, "coupled", coupled.map, component));
  }
  record.figures.insert(record.figures.end(), {profiles, maps});
}

template <int dim>
void add_coupled_misfits(Context<dim>& context, const ResponseAxes& axes,
                         const coupling::GrainSlab<dim>& slab, const coupling::GrainResponse& full,
                         const coupling::CoupledResponse<dim>& coupled) {
  const std::vector<coupling::Section>& profiles = coupled.response.profiles;
  double worst = coupling::worst_misfit(profiles, full.profiles);
  for (const auto part : {coupling::SlabPart::core, coupling::SlabPart::continuum}) {
    const bool inside = part == coupling::SlabPart::core;
    const char* words = inside ? "inside the core" : "beyond the overlap";
    const auto expected = coupling::profiles_within(part, full.profiles, slab, coupled.blend);
    if (expected.empty()) {
      context.record().notes.push_back(fmt::format("No depth lies {} for every source.", words));
      continue;
    }
    const double misfit = coupling::worst_misfit(
        coupling::profiles_within(part, profiles, slab, coupled.blend), expected);
    context.record().add(inside ? "misfit_full_dem_inside" : "misfit_full_dem_beyond", misfit);
    worst = std::max(worst, misfit);
  }
  context.record().add("misfit_full_dem", worst);
  for (const int component : {coupling::horizontal_stress, coupling::shear_stress}) {
    context.record().add("misfit_full_dem_" + axes.name(component),
                         coupling::worst_misfit(profiles, full.profiles, component));
  }
  context.record().add("displacement_ratio", coupled.response.shown_move / full.shown_move);
}

template <int dim>
class CoupledResponseStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("load", place_, "As in `response`.").choices({"buried", "surface"});
    load_.declare(keys);
    keys.add("radius", radius_, "Of the core of grains round the sources, in mean diameters.")
        .at_least(2)
        .required();
    keys.add("source_reach", reach_, "The sources lie this near its middle, in mean diameters.")
        .at_least(1)
        .by_default("a third of the radius");
    keys.add("cell_size", cell_size_, "Of the continuum's mesh, in mean diameters.").at_least(1);
    overlap_.declare(keys);
  }

  void check(const Keys& keys, Plan& plan) override {
    load_.check(keys);
    overlap_.check(keys, plan);
    if (reach_ >= radius_) keys.fail("source_reach", "must be less than the radius");
    if (cell_size_ > 2 * overlap_.overlap)
      keys.fail("cell_size", "must be at most twice the overlap");
  }

  void run(Context<dim>& context) override {
    const dem::Specimen<dim>& specimen = context.specimen();
    const dem::Network<dim> network = overlap_.stiffness.resting_network(context);
    const continuum::VoigtMatrix<dim> elasticity = overlap_.elasticity(context, network);
    const ResponseAxes axes = ResponseAxes::of(specimen, 1);
    const double diameter = axes.diameter;
    const coupling::PointLoad<dim> load = load_.load(1, diameter);
    auto slab = load_.at_depths(context.keys(), [&] {
      return coupling::cut_slab(specimen, network, place_, load_.sources, context.seed(),
                                reach_.value_or(std::max(radius_ / 3, 1.0)) * diameter);
    });
    const dem::Stopwatch clock;
    const auto full = load_.at_depths(context.keys(), [&] {
      return coupling::braced_response(slab, load, overlap_.stiffness.solver, [&](double share) {
        context.progress(share / 2, "grains alone");
      });
    });
    const double alone = clock.seconds();
    coupling::CoupledResponse<dim> coupled;
    try {
      coupled = coupling::coupled_response<dim>(
          slab, load, elasticity,
          {radius_ * diameter, overlap_.overlap * diameter, overlap_.tie_size * diameter,
           cell_size_ * diameter},
          [&](double share) { context.progress((1 + share) / 2, "coupled"); });
    } catch (const std::invalid_argument& error) {
      context.keys().fail("radius", error.what());
    }

    context.timing("sources_seconds", alone);
    context.timing("coupled_seconds", clock.seconds() - alone);
    if (!coupled.is_stable) overlap_.warn_of_buckling(context);

    context.record().add({{"coupled_grains", coupled.grains},
                          {"grain_fraction", coupled.grains / specimen.grains.size()},
                          {"unknowns", coupled.unknowns},
                          {"sources", static_cast<double>(slab.sources.size())}});
    add_coupled_misfits(context, axes, slab, full, coupled);
    add_coupled_profiles(context.record(), axes, full, coupled.response);
  }

 private:
  coupling::LoadPlace place_ = coupling::LoadPlace::buried;
  PointLoadKeys<dim> load_{200};
  double radius_ = 0;
  std::optional<double> reach_;
  double cell_size_ = 6;
  OverlapKeys<dim> overlap_;
};

const RegisterStage<CoupledResponseStage> coupled_response_stage(
    "coupled_response", SpecimenUse::needs,
    "Solves the slab of `response` twice: in grains alone, and with a continuum in place of all "
    "but a ball of them. The specimen is left as it is. See [Grains inside a "
    "continuum](coupled.md). Curves: `profile_DEPTH`.",
    {stiffness_results,
     {"misfit_full_dem_inside", "", "Of the vertical stress inside the core, to grains alone"},
     {"misfit_full_dem_beyond", "", "The same beyond the overlap"},
     {"misfit_full_dem", "", "The worst of those parts and of whole profiles"},
     {"misfit_full_dem_IJ", "", "Of σxx or the shear on whole profiles, at the worst depth"},
     {"displacement_ratio", "", "One source's displacement, over that in grains alone"},
     {"coupled_grains", "", "In the core and the overlap"},
     {"grain_fraction", "", "Their share of the whole specimen"},
     {"unknowns", "", "Of the coupled system"},
     {"sources", "", "Grains loaded"}});

}  // namespace
}  // namespace arenite::app
