#include "dem/experiments/slope/slope.hpp"

#include "app/stages/common/polyline_keys.hpp"
#include "app/stages/common/procedure_stage.hpp"
#include "app/stages/common/resting.hpp"
#include "app/stages/common/size_keys.hpp"
#include "postproc/slope/slide_log.hpp"

namespace arenite::app {
namespace {

struct SlopeBoundaryKeys {
  dem::SlopeBoundary boundary;
  PolylineKeys line;

  static void declare(Keys& keys, SlopeBoundaryKeys& item) {
    dem::SlopeGrip& grip = item.boundary.grip;
    keys.add("name", item.boundary.name, "Of its wall and its results.").required();
    item.line.declare(keys, "points", "file", "Its course.");
    keys.add("friction", grip.friction, "Coulomb's coefficient.")
        .at_least(0)
        .by_default("each grain's own");
    keys.add("rolling_friction", grip.rolling_friction, "As in a material.")
        .at_least(0)
        .by_default("each grain's own");
    keys.add("adhesion", grip.adhesion, "It pulls a grain that touches with this × its radius.")
        .unit("N/m")
        .at_least(0)
        .by_default("0");
  }

  static void check(Keys& keys, SlopeBoundaryKeys& item) {
    const std::string& name = item.boundary.name;
    const auto is_plain = [](unsigned char c) { return std::isalnum(c) || c == '_' || c == '-'; };
    if (name.empty() || !std::ranges::all_of(name, is_plain))
      keys.fail("name", "must be of letters, digits, _ and -");
    keys.exactly_one_of({"points", "file"});
    item.boundary.line = item.line.read(keys, true);
  }
};

struct SlopeLayerKeys {
  dem::SlopeLayer layer;
  PolylineKeys top;

  static void declare(Keys& keys, SlopeLayerKeys& item) {
    dem::SlopeLayer& layer = item.layer;
    keys.add("material", layer.material, "Of its grains.").material().by_default("the first");
    item.top.declare(keys, "top", "file", "Its upper edge; the last layer's is the surface.");
    keys.add("thickness", layer.thickness,
             "In place of a top: along the normal, from the layer beneath or the first boundary.")
        .unit("m")
        .positive()
        .by_default("");
    keys.add("cement", layer.cement, "A bond inside it holds this × the sum of the radii.")
        .unit("N/m")
        .at_least(0);
    keys.add("cement_stiffness", layer.cement_stiffness, "Of a bond between soft grains.")
        .unit("N/m")
        .positive()
        .by_default("that of a mean contact");
    const std::string beneath = "Against the layers beneath.";
    const std::string mixed = "as the materials meet";
    keys.add("interface_friction", layer.interface.friction, beneath).at_least(0).by_default(mixed);
    keys.add("interface_rolling_friction", layer.interface.rolling_friction, beneath)
        .at_least(0)
        .by_default(mixed);
    keys.add("interface_adhesion", layer.interface.adhesion, beneath)
        .unit("N/m")
        .at_least(0)
        .by_default(mixed);
  }

  static void check(Keys& keys, SlopeLayerKeys& item) {
    keys.exactly_one_of({"top", "file", "thickness"});
    item.layer.top = item.top.read(keys);
  }
};

template <int dim>
class SlopeStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add_tables("boundaries", boundaries_, "The lines on which the ground lies and runs out.",
                    SlopeBoundaryKeys::declare, SlopeBoundaryKeys::check)
        .required();
    keys.add_tables("layers", layers_, "From the bottom up.", SlopeLayerKeys::declare,
                    SlopeLayerKeys::check)
        .required();
    sizes_.declare(keys);
    keys.add("width", width_, "In 3D, of the periodic y axis.")
        .unit("m")
        .positive()
        .by_default("five of the largest diameters");
    keys.add("cement_range", settings_.cement_range, "As `range` of the stage `cement`.")
        .positive()
        .at_most(0.2);
    keys.add("gravity", settings_.gravity, "Downwards. It stays on in later stages.")
        .unit("m/s2")
        .positive();
    keys.add("settle", settings_.settles, "Whether to bring the slope to rest under its weight.");
    keys.add("settlement_limit", settings_.settlement_limit,
             "The run fails if the centre of mass moves further in that.")
        .unit("m")
        .positive()
        .by_default("two mean diameters, and a five-hundredth of the base");
    declare_rest(keys, settings_.rest);
  }

  void check(const Keys& keys, Plan& plan) override {
    sizes_.check(keys, plan);
    take_lines(keys);
    dem::Mould& mould = settings_.mould;
    mould.sizes = sizes_.distribution();
    constexpr std::size_t many = 1000000;
    const double largest = 2 * mould.sizes.radius_at(many - 1, many);
    if (dim == 2 && width_) keys.fail("width", "applies only in 3D");
    mould.width = width_.value_or(5 * largest);
    if (mould.width < 3 * largest) {
      keys.fail("width", fmt::format("must be at least three of the largest diameters, {:.3g} m",
                                     3 * largest));
    }
    std::vector<dem::Polyline> lines(settings_.boundaries.size());
    std::ranges::transform(settings_.boundaries, lines.begin(), &dem::SlopeBoundary::line);
    try {
      mould.outline = dem::find_ground(lines, settings_.layers.back().top,
                                       2 * mould.sizes.radius_at(0, many), largest);
    } catch (const std::invalid_argument& error) {
      keys.fail("layers", error.what());
    }
    plan.grains = mould.grain_count(dim);
    if (plan.grains > 1e9) {
      keys.fail("",
                fmt::format("the ground would hold {:.2g} grains: make them larger", plan.grains));
    }
    plan.memory = 2 * stepping_memory(dim, plan.grains);
    std::set<std::string> names;
    for (const dem::SlopeBoundary& boundary : settings_.boundaries) names.insert(boundary.name);
    KnownSpecimen& known = plan.keep_specimen();
    known = {.walls = true, .membrane = false, .gravity = true, .wall_names = names};
    for (int axis = 0; axis < dim; ++axis) known.periodic[axis] = dim == 3 && axis == 1;
  }

  void run(Context<dim>& context) override {
    dem::Specimen<dim>& specimen = context.specimen();
    postproc::Record& record = context.record();
    StageSupervisor supervisor(context);
    if (!supervisor.state.resumes("settling")) {
      dem::Simulation<dim> packing(specimen, &supervisor, "packing");
      const double size_factor = dem::mould_grains(packing, settings_.mould, context.seed());
      dem::furnish_slope(settings_, specimen);
      record_packing(context, size_factor);
    }
    dem::Simulation<dim> simulation(specimen, &supervisor, "settling");
    const double settlement = dem::settle_slope(simulation, settings_, context.seed());
    const dem::Network<dim> network = dem::find_network(specimen);
    const dem::StepperState<dim>& state = simulation.state();
    record.add({{"bonds", static_cast<double>(specimen.bonds.size())},
                {"broken_bonds", state.broken_bonds},
                {"settlement", settlement},
                {"steps", state.steps}});
    std::vector<dem::Vector<dim>> forces(specimen.walls.size(), dem::Vector<dim>::Zero());
    for (const auto& contact : network.wall_contacts) forces[contact.second] += contact.force;
    for (const postproc::Result& force : postproc::boundary_forces(specimen, forces))
      record.results.push_back(force);
    add_sweep_results(context, state);
    postproc::add_layer_picture(record, specimen, "section", "The slope");
    postproc::add_force_chains(record, specimen, network, {.most_grains = 60000});
  }

 private:
  void take_lines(const Keys& keys) {
    settings_.boundaries.clear();
    for (const SlopeBoundaryKeys& item : boundaries_) {
      if (std::ranges::count(settings_.boundaries, item.boundary.name, &dem::SlopeBoundary::name))
        keys.fail("boundaries", "two are named '" + item.boundary.name + "'");
      settings_.boundaries.push_back(item.boundary);
    }
    settings_.layers.resize(layers_.size());
    std::ranges::transform(layers_, settings_.layers.begin(), &SlopeLayerKeys::layer);
    if (boundaries_.empty()) keys.fail("boundaries", "must not be empty");
    if (layers_.empty() || settings_.layers.back().top.empty())
      keys.fail("layers", "the last one needs a top or a file, which is the ground's surface");
    const dem::Polyline& base = settings_.boundaries.front().line;
    if (settings_.layers.front().top.empty() && base.front()[0] == base.back()[0])
      keys.fail("boundaries", "the first is upright, so no thickness can be measured from it");
  }

  void record_packing(Context<dim>& context, double size_factor) const {
    const dem::Specimen<dim>& specimen = context.specimen();
    const double area = settings_.mould.outline.area();
    context.record().results = {
        {"grains", static_cast<double>(specimen.grains.size())},
        {"mean_diameter", specimen.mean_diameter()},
        {"size_factor", size_factor},
        {"area", area},
        {"solid_fraction",
         specimen.solid_measure() / (area * (dim == 2 ? 1 : settings_.mould.width))},
        {"mass", specimen.total_mass()}};
    sizes_.record(context, specimen.grains.size());
    if (std::abs(size_factor - 1) > 0.05) {
      context.warn(
          fmt::format("all sizes were multiplied by {:.3g} to fill the section", size_factor));
    }
    std::vector<bool> is_used(specimen.materials.size());
    for (const dem::Grain<dim>& grain : specimen.grains) is_used[grain.material] = true;
    for (std::size_t layer = 0; layer < layers_.size(); ++layer) {
      if (!is_used[is_used.size() - boundaries_.size() - layers_.size() + layer])
        context.warn(fmt::format("layer {} has no grains: list layers from the bottom", layer + 1));
    }
  }

  dem::SlopeSettings settings_;
  std::vector<SlopeBoundaryKeys> boundaries_;
  std::vector<SlopeLayerKeys> layers_;
  SizeKeys sizes_;
  std::optional<double> width_;
};

const RegisterStage<SlopeStage> slope_stage(
    "slope", SpecimenUse::makes,
    "Fills a cross-section with dense layers of grains, cements them and settles them under "
    "gravity: see [Slopes](slopes.md).",
    {{"bonds", "", "That are left at rest"},
     {"broken_bonds", "", "In settling"},
     {"settlement", "m", "How far the centre of mass moved in that"},
     {"steps", "", "Steps taken in that"},
     {"grains", "", "Number of grains"},
     {"mean_diameter", "m", "By number"},
     {"size_factor", "", "On all sizes, so that the grains just fill the section"},
     {"area", "m2", "Of the ground's section"},
     {"solid_fraction", "", "Of that section"},
     {"mass", "kg", "Of all grains"},
     postproc::boundary_force_results,
     grading_results,
     rigid_results});

}  // namespace
}  // namespace arenite::app
