#include "dem/experiments/loading/cut.hpp"

#include <stdexcept>

#include "app/stages/common/consolidating.hpp"
#include "app/stages/common/resting.hpp"
#include "app/stages/common/supervisor.hpp"
#include "app/stages/common/sweep_results.hpp"
#include "dem/experiments/loading/gauges.hpp"
#include "postproc/pictures/pictures.hpp"

namespace arenite::app {
namespace {

template <int dim>
class CutStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("pressure", pressure_, "On the sides and the ends.")
        .unit("Pa")
        .positive()
        .by_default("the packing's");
    keys.add("sides", cut_.sides,
             "Periodic sides keep the packing's own width. Walls are rigid, and hold the pressure.")
        .choices({"membrane", "periodic", "walls"});
    keys.add("platens", platens_,
             "A fixed layer of the packing's grains, a plane without friction, a plane with the "
             "grains' friction, or periodic ends.")
        .choices({"rough", "smooth", "frictional", "none"})
        .by_default("rough; frictional with walls; none with periodic sides");
    keys.add("wall_material", cut_.wall_material, "Of plane platens and side walls.")
        .material()
        .by_default("rigid, with each grain's own friction and damping");
    keys.add("smooth_sides", cut_.smooth_sides, "Takes all friction from side walls.");
    keys.add("shape", cut_.shape, "In 2D both are a rectangle.").choices({"cylinder", "box"});
    keys.add("width", cut_.width, "The cylinder's diameter or the box's side.")
        .unit("m")
        .positive()
        .by_default("from the height, or the most that the packing holds");
    keys.add("height", cut_.height, "Between the platens.")
        .unit("m")
        .positive()
        .by_default("from the width");
    keys.add("aspect_ratio", cut_.aspect_ratio, "Height over width, unless both are given.")
        .positive();
    keys.add("bore_ratio", cut_.bore_ratio,
             "In 3D, makes the specimen hollow: the bore's diameter over the width.")
        .at_least(0)
        .below(1);
    keys.add("bore_pressure_ratio", cut_.inner_share, "Pressure in the bore over that outside.")
        .positive();
    keys.add("horizontal", cut_.horizontal,
             "Keeps only the horizontal part of the membrane's forces, as Gland and Estrada do.");
    keys.add(
            "probe_radius", cut_.probe_radius,
            "In mean diameters: the membrane sinks as far between grains as a ball of this radius.")
        .between(0.5, 10);
    declare_consolidation(keys, rest_);
  }

  void check(const Keys& keys, Plan& plan) override {
    const bool wrapped = cut_.sides == dem::Sides::membrane;
    cut_.platens = platens_.value_or(wrapped ? dem::PlatenKind::rough : dem::PlatenKind::none);
    if (cut_.sides == dem::Sides::walls) {
      cut_.platens = platens_.value_or(dem::PlatenKind::frictional);
      if (cut_.platens == dem::PlatenKind::rough || cut_.platens == dem::PlatenKind::none)
        keys.fail("platens", "side walls need smooth or frictional platens");
      if (cut_.bore_ratio > 0) keys.fail("bore_ratio", "needs a membrane");
    }
    if (wrapped && cut_.platens == dem::PlatenKind::none) {
      keys.fail("platens", "a membrane needs platens");
    }
    if (cut_.width && cut_.height && keys.given("aspect_ratio")) {
      keys.fail("aspect_ratio", "follows from the width and the height; leave one of them out");
    }
    if (dim == 2 && cut_.bore_ratio > 0) keys.fail("bore_ratio", "applies only in 3D");
    if (cut_.bore_ratio == 0 && cut_.inner_share != 1) {
      keys.fail("bore_pressure_ratio", "needs a bore_ratio");
    }
    rest_.seat_platens = cuts() && cut_.platens != dem::PlatenKind::rough;
    plan.memory = stepping_memory(dim, plan.grains);
    foresee(keys, plan.keep_specimen());
  }

  void run(Context<dim>& context) override {
    dem::Specimen<dim>& specimen = context.specimen();
    StageSupervisor supervisor(context);
    const bool resumes = context.resumed() != nullptr;
    if (!resumes) rest_.pressure = pressure_for(context);
    supervisor.keep("pressure", rest_.pressure);
    if (!supervisor.state.resumes("consolidating")) {
      // A large change of pressure is far gentler in the periodic cell.
      if (specimen.cell.fully_periodic() && specimen.walls.empty() && cuts() &&
          (resumes || std::abs(pressure_of(specimen) / rest_.pressure - 1) > 0.02)) {
        dem::Simulation<dim> packing(specimen, &supervisor, "packing");
        dem::consolidate(packing, {rest_.pressure, 0.01, rest_.step_limit});
      }
      cut_.pressure = rest_.pressure;
      try {
        specimen = dem::cut_specimen(specimen, cut_);
      } catch (const std::invalid_argument& error) {
        context.keys().fail("", error.what());
      }
    }
    dem::Simulation<dim> simulation(specimen, &supervisor, "consolidating");
    const dem::ApparatusState apparatus = dem::consolidate(simulation, rest_);
    record(context.record(), specimen, apparatus, simulation.steps());
    add_sweep_results(context, simulation.state());
  }

 private:
  [[nodiscard]] bool cuts() const { return cut_.platens != dem::PlatenKind::none; }

  void foresee(const Keys& keys, KnownSpecimen& known) const {
    const bool periodic = cut_.sides == dem::Sides::periodic;
    if (!cuts() && (known.platens != false || !known.is_bounded())) return;
    for (int axis = 0; axis < dim - 1; ++axis) {
      if (periodic)
        known.require_periodic_along(keys, "sides", axis, R"(so choose "membrane" or "walls")");
      known.periodic[axis] = periodic;
    }
    if (!cuts())
      keys.fail("platens", "are needed, as the specimen has walls or open ends: choose \"rough\"");
    const bool rough = cut_.platens == dem::PlatenKind::rough;
    known.periodic[dim - 1] = known.bare_sides = known.split_box = false;
    known.walls = known.platens = true;
    known.membrane = cut_.sides == dem::Sides::membrane;
    known.container = !rough && cut_.sides != dem::Sides::membrane;
    known.fixed_grains = rough;
    known.wall_names = std::set<std::string>{"lower_platen", "upper_platen"};
    if (cut_.sides == dem::Sides::walls) known.wall_names.reset();
  }

  static double pressure_of(const dem::Specimen<dim>& specimen) {
    return dem::mean_stress(dem::find_network(specimen), specimen.volume()).trace() / dim;
  }

  double pressure_for(Context<dim>& context) const {
    const double pressure = pressure_ ? *pressure_ : pressure_of(context.specimen());
    if (!(pressure > 0)) context.keys().fail("pressure", "is needed, as the packing has none");
    return pressure;
  }

  void record(postproc::Record& record, const dem::Specimen<dim>& specimen,
              const dem::ApparatusState& apparatus, double steps) const {
    const dem::Network<dim> network = dem::find_network(specimen);
    const double fixed = std::ranges::count_if(specimen.grains, &dem::Grain<dim>::fixed);
    const double lateral =
        specimen.membrane.exists() ? dem::membrane_stress(specimen) : rest_.pressure;
    record.results = {
        {"grains", specimen.grains.size() - fixed},
        {"platen_grains", fixed},
        {"mean_diameter", specimen.mean_diameter()},
        {"height", dem::height_of(specimen)},
        {"width", dem::width_of(specimen)},
        {"volume", dem::measure_of(specimen) * specimen.thickness()},
        {"pressure", rest_.pressure},
        {"solid_fraction", dem::core_solid_fraction(specimen)},
        {"coordination", dem::inner_coordination(specimen, network)},
        {"confinement_error", std::abs(dem::core_lateral_stress(specimen, network) / lateral - 1)},
        {"escaped_grains", apparatus.escaped_grains},
        {"residual", dem::force_residual(specimen, network)},
        {"steps", steps}};
    std::erase_if(record.results, [](const auto& result) { return std::isnan(result.value); });
    postproc::add_force_chains(record, specimen, network);
  }

  dem::CutSettings cut_;
  dem::ConsolidationSettings rest_;
  std::optional<double> pressure_;
  std::optional<dem::PlatenKind> platens_;
};

const RegisterStage<CutStage> cut_stage(
    "cut", SpecimenUse::needs,
    "Cuts a box or a solid or hollow cylinder from the middle of a packing, which is repeated if "
    "it is periodic and too small, and brings it to rest between platens and under a membrane or "
    "between walls: see [The triaxial test](triaxial.md).",
    {{"grains", "", "Free grains"},
     {"platen_grains", "", "Fixed grains of the rough platens"},
     {"mean_diameter", "m", "Mean diameter, by number"},
     {"height", "m", "Between the ends"},
     {"width", "m", "Mean width or diameter"},
     {"volume", "m^3", "Inside the sides"},
     {"pressure", "Pa", "On the sides and the ends"},
     {"solid_fraction", "", "Of the core"},
     {"coordination", "", "Contacts of a grain that is in no platen or membrane"},
     {"confinement_error", "", "Miss of the core's lateral stress, over the set pressure"},
     {"escaped_grains", "", "Times that a grain was found wholly outside the membrane"},
     {"residual", "", "Unbalanced forces over the mean contact force"},
     {"steps", "", "Steps taken"},
     rigid_results});

}  // namespace
}  // namespace arenite::app
