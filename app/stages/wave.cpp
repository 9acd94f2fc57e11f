#include "coupling/response/wave.hpp"

#include "app/stages/common/point_load_keys.hpp"
#include "postproc/pictures/pictures.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::app {
namespace {

void add_wave_maps(postproc::Record& record, const ResponseAxes& axes, const coupling::Wave& wave) {
  postproc::Figure figure{"front",
                          "The front spreads",
                          "Change of the vertical stress, as a mean over the sources.",
                          {},
                          2};
  for (std::size_t quarter = 1; quarter <= 4; ++quarter) {
    const std::size_t k = (wave.maps.size() - 1) * quarter / 5;
    const postproc::Axis time = postproc::scaled_axis("time", "s", wave.times.back());
    figure.panels.push_back(
        axes.map_panel(record, fmt::format("front_{}", quarter),
                       fmt::format("{} = {:.3g}", time.label, wave.times[k] / time.unit_size),
                       wave.maps[k], coupling::vertical_stress));
  }
  record.figures.push_back(figure);
}

void add_wave_traces(postproc::Record& record, const ResponseAxes& axes, const coupling::Wave& wave,
                     const std::vector<double>& depths, double speed) {
  postproc::Table traces{"traces", {{"time", "s", wave.times}}};
  std::array<std::vector<std::string>, 2> columns;
  for (const double depth : depths) {
    for (const int aside : {0, 1}) {
      columns[aside].push_back((aside == 0 ? "below_" : "aside_") + axes.depth_text(depth));
      traces.columns.push_back({columns[aside].back(), "Pa", wave.trace(aside * depth, depth)});
    }
  }
  record.tables.push_back(traces);
  for (const double depth : wave.maps.front().depth) {
    if (depth < axes.diameter / 2 || depth > depths.back() + axes.diameter / 2) continue;
    postproc::TableRow(record, "arrivals")
        .add("depth", "m", depth)
        .add("grains", "s", wave.arrival_time(depth))
        .add("from_the_moduli", "s", depth / speed);
  }
  postproc::Figure figure{
      "traces",
      "Traces at probes",
      "Probes lie at each depth (in diameters) straight below the source, and as far aside. The "
      "front arrives when the trace below reaches half its peak.",
      {}};
  for (const std::vector<std::string>& names : columns) {
    figure.panels.push_back(postproc::curve_panel(record, "traces", "time", "", names));
    figure.panels.back().y = axes.stress(coupling::vertical_stress);
  }
  figure.panels.push_back(postproc::curve_panel(record, "arrivals", "depth", "arrival time",
                                                {"grains", "from_the_moduli"}));
  figure.panels.back().x = axes.depth(false);
  figure.panels.back().layers[0].kind = postproc::Layer::Kind::points;
  record.figures.push_back(figure);
}

void add_first_arrivals(postproc::Record& record, const ResponseAxes& axes,
                        const coupling::Wave& wave, const coupling::GrainResponse& at_rest,
                        double speed) {
  postproc::Figure figure{
      "first_arrival",
      "First arrival and static response",
      "The largest vertical stress as the front passes each place, and the same sources at rest.",
      {}};
  for (const coupling::Section& profile : at_rest.profiles) {
    const std::string table = "profile_" + axes.depth_text(profile.depth[0]);
    for (std::size_t k = 0; k < profile.x.size(); ++k) {
      postproc::TableRow(record, table)
          .add("x", "m", profile.x[k])
          .add("first_arrival", "Pa", wave.first_arrival(profile.x[k], profile.depth[0], speed))
          .add("static", "Pa", profile.stress[coupling::vertical_stress][k]);
    }
    postproc::Panel panel =
        postproc::curve_panel(record, table, "x", "", {"first_arrival", "static"});
    figure.panels.push_back({"depth " + axes.depth_text(profile.depth[0]) + " d", axes.across(),
                             axes.stress(coupling::vertical_stress), panel.layers});
  }
  record.figures.push_back(figure);
}

template <int dim>
class WaveStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    load_.declare(keys);
    keys.add("force", force_, "Switched on at once.")
        .unit("N")
        .positive()
        .by_default("a tenth of the mean contact force");
    keys.add("snapshots", snapshots_, "Times at which the stress is measured.").between(10, 2000);
    stiffness_.declare(keys);
  }

  void check(const Keys& keys, Plan& plan) override {
    plan.require_soft_grains(keys);
    plan.keep_specimen().require_periodic_packing(keys);
    load_.check(keys);
    plan.memory = stiffness_.memory(plan);
  }

  void run(Context<dim>& context) override {
    const dem::Specimen<dim>& specimen = context.specimen();
    const dem::Network<dim> network = stiffness_.resting_network(context);
    const double modulus = stiffness_.moduli(context, network).relaxed.voigt(dim - 1, dim - 1);
    const double speed = std::sqrt(modulus / specimen.bulk_density());
    const double force = force_.value_or(0.1 * dem::mean_normal_force(network));
    const ResponseAxes axes = ResponseAxes::of(specimen, force);
    const coupling::PointLoad<dim> load = load_.load(force, axes.diameter);
    const auto slab = load_.at_depths(context.keys(), [&] {
      return coupling::cut_slab(specimen, network, coupling::LoadPlace::buried, load_.sources,
                                context.seed());
    });
    const coupling::Wave wave = load_.at_depths(context.keys(), [&] {
      return coupling::follow_wave(slab, load, speed, snapshots_,
                                   [&](double share) { context.progress(share, "stepping"); });
    });

    postproc::Record& record = context.record();
    const double shallowest = std::min(load.depths.front(), load.depths.back() / 2);
    record.add({{"force", force},
                {"front_speed", wave.front_speed(shallowest, load.depths.back())},
                {"moduli_speed", speed}});
    add_wave_maps(record, axes, wave);
    add_wave_traces(record, axes, wave, load.depths, speed);
    add_first_arrivals(record, axes, wave, coupling::grain_response(slab, load, stiffness_.solver),
                       speed);
    const postproc::GrainColours rotations{{"rotation (µrad)", 1e-6}, wave.rotations};
    const postproc::View<dim> view{slab.specimen.grains[slab.sources.front()].position, 8000};
    record.figures.push_back(
        {"rotations",
         "Grain rotations",
         "Round one source at half time; anticlockwise is positive.",
         {postproc::grain_panel(record, "rotations", slab.specimen, rotations, view)},
         1});
  }

 private:
  PointLoadKeys<dim> load_{8};
  std::optional<double> force_;
  int snapshots_ = 50;
  StiffnessKeys<dim> stiffness_;
};

const RegisterStage<WaveStage> wave_stage(
    "wave", SpecimenUse::needs,
    "The response in time to a step force on a buried grain, by explicit steps with the material's "
    "own damping; the specimen is left as it is. Curves: `traces`, `arrivals`, `profile_DEPTH`.",
    {stiffness_results,
     {"force", "N", "On each source"},
     {"front_speed", "m/s", "Depth against arrival time"},
     {"moduli_speed", "m/s", "Of a vertical pressure wave, from the relaxed tensor"}});

}  // namespace
}  // namespace arenite::app
