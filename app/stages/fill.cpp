#include <fmt/format.h>

#include "app/stages/common/procedure_stage.hpp"
#include "app/stages/common/resting.hpp"
#include "app/stages/common/size_keys.hpp"
#include "app/stages/common/wall_keys.hpp"
#include "app/stages/common/wall_motion_keys.hpp"
#include "dem/experiments/container/settling.hpp"
#include "dem/specimen/editing.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::app {
namespace {

/// What the stages share in which grains settle under gravity.
template <int dim>
class SettlingStage : public Stage<dim> {
 protected:
  SettlingStage() { settings.rest.tolerance = 0.01; }

  void declare_settling(Keys& keys) {
    keys.add("gravity", gravity_, "Stays on in later stages.")
        .unit("m/s2")
        .by_default("as it was, or else 9.81 downwards");
    keys.add("gravity_scale", settings.gravity_scale,
             "The grains fall under this many times their weight, as in a centrifuge, and come to "
             "rest under their own. It saves steps, and deepens the overlaps of impacts.")
        .between(1, 1e9);
    declare_friction_share(keys, settings.friction_share);
    declare_rest(keys, settings.rest);
  }

  void check_settling(const Keys& keys, Plan& plan) const {
    if (gravity_ && !((*gravity_)[dim - 1] < 0)) keys.fail("gravity", "must point downwards");
    plan.keep_specimen().gravity = true;
    plan.memory = stepping_memory(dim, plan.grains);
  }

  void set_gravity(dem::Specimen<dim>& specimen) const {
    if (specimen.gravity.isZero(0)) specimen.gravity[dim - 1] = -9.81;
    specimen.gravity = gravity_.value_or(specimen.gravity);
  }

  dem::SettlingSettings settings;

 private:
  std::optional<dem::Vector<dim>> gravity_;
};

template <int dim>
class PourStage : public SettlingStage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("grains", pouring_.grains, "How many.").between(1, 1e8).required();
    sizes_.declare(keys);
    keys.add("material", pouring_.material, "Of the grains.").material().by_default("the first");
    keys.add("layers", pouring_.layers, "Each falls once the last has settled.").between(1, 1e6);
    keys.add("region", region, "Two opposite corners of the box in which each layer starts.")
        .unit("m")
        .by_default("just above the bed in a container");
    this->declare_settling(keys);
  }

  void check(const Keys& keys, Plan& plan) override {
    sizes_.check(keys, plan);
    pouring_.sizes = sizes_.distribution();
    if (static_cast<std::size_t>(pouring_.layers) > pouring_.grains)
      keys.fail("layers", "are more than the grains");
    if (!plan.materials.empty() && !(plan.materials.at(pouring_.material).density > 0))
      keys.fail("material", "needs a density");
    if (region) {
      const auto& [one, other] = *region;
      pouring_.region = dem::Bounds<dim>{one.cwiseMin(other), one.cwiseMax(other)};
      if ((one - other).cwiseAbs().minCoeff() < largest_diameter())
        keys.fail("region", "must be at least a diameter wide along each axis");
    }
    plan.specimen.require_room_to_pour(keys, dim);
    plan.grains += static_cast<double>(pouring_.grains);
    this->check_settling(keys, plan);
  }

  void run(Context<dim>& context) override {
    dem::Specimen<dim>& specimen = context.specimen();
    if (context.resumed() == nullptr) {
      prepare(context);
      this->set_gravity(specimen);
      sizes_.record(context, pouring_.grains);
    }
    pouring_.seed = context.seed();
    this->settings.rounds = pouring_.layers;
    StageSupervisor supervisor(context);
    dem::Simulation<dim> simulation(specimen, &supervisor, "settling");
    dem::settle(simulation, this->settings, pouring_);
    record_bed(context, dem::adopt_walls(specimen), simulation.state());
    postproc::add_grain_picture(context.record(), specimen);
  }

 protected:
  [[nodiscard]] double largest_diameter() const {
    return 2 * pouring_.sizes.radius_at(pouring_.grains - 1, pouring_.grains);
  }

  std::optional<std::array<dem::Vector<dim>, 2>> region;

 private:
  virtual void prepare(Context<dim>& context) const {
    dem::Specimen<dim>& specimen = context.specimen();
    if (specimen.cell.periodic[dim - 1])
      context.keys().fail("", "the specimen has no floor: add a wall");
    if (region) return;
    if (!dem::adopt_walls(specimen))
      context.keys().fail("region",
                          "is needed, as the walls make no level floor with upright sides");
    if (!specimen.platens.empty())
      context.keys().fail("", "the container has a lid: remove it first");
  }

  dem::Pouring<dim> pouring_;
  SizeKeys sizes_;
};

template <int dim>
class FillStage final : public PourStage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("container", container_,
             "A floor at height 0 with endless sides, or with periodic ones; or only the walls "
             "given below.")
        .choices({"box", "cylinder", "periodic", "none"});
    keys.add("width", width_, "The container's sides or diameter; it starts at 0 along each axis.")
        .unit("m")
        .positive()
        .one_for_all()
        .by_default("");
    keys.add("wall_material", wall_material_, "Of the container.")
        .material()
        .by_default("rigid, with each grain's own friction and damping");
    keys.add("smooth_sides", smooth_sides_, "Takes all friction from its sides.");
    keys.add_tables(
        "wall", walls_, "More walls, at rest. Their belts start once the grains have settled.",
        [](Keys& own, NamedWall& wall) {
          own.add("name", wall.name, "For its results, and for later stages.").required();
          wall.keys.declare(own);
          declare_belt<dim>(own, wall.belt);
        },
        [](Keys& own, NamedWall& wall) {
          wall.keys.check(own, false);
          dem::Wall<dim> trial = wall.keys.make({});
          trial.belt = wall.belt;
          check_belt(own, trial);
        });
    PourStage<dim>::declare(keys);
  }

  void check(const Keys& keys, Plan& plan) override {
    plan.grains = 0;
    PourStage<dim>::check(keys, plan);
    const bool contained = container_ != dem::ContainerShape::none;
    if (contained != keys.given("width"))
      keys.fail("width", contained ? "is needed" : "needs a container");
    if (!contained && !this->region) keys.fail("region", "is needed without a container");
    if (!contained && walls_.empty()) keys.fail("wall", "is needed without a container");
    const double least =
        (container_ == dem::ContainerShape::periodic ? 2.5 : 1.01) * this->largest_diameter();
    if (contained && width_.minCoeff() < least)
      keys.fail("width", fmt::format("must be at least {:.3g} m for these grains", least));
    if (container_ == dem::ContainerShape::cylinder && width_.minCoeff() != width_.maxCoeff())
      keys.fail("width", "a cylinder has one diameter");
    dem::Specimen<dim> trial;
    add_walls(keys, trial);
    plan.keep_specimen() = KnownSpecimen::poured_into(trial, walls_.empty());
  }

  void run(Context<dim>& context) override {
    PourStage<dim>::run(context);
    std::vector<dem::Wall<dim>>& made = context.specimen().walls;
    for (const NamedWall& wall : walls_)
      std::ranges::find(made, wall.name, &dem::Wall<dim>::name)->belt = wall.belt;
  }

 private:
  struct NamedWall {
    std::string name;
    WallKeys<dim> keys;
    dem::Vector<dim> belt = dem::Vector<dim>::Zero();
  };

  void prepare(Context<dim>& context) const override {
    add_walls(context.keys(), context.specimen());
  }

  void add_walls(const Keys& keys, dem::Specimen<dim>& specimen) const {
    dem::Vector<dim> sides;
    if (container_ == dem::ContainerShape::none) {
      const auto& [one, other] = this->region.value();
      specimen.cell.origin = one.cwiseMin(other);
      sides = (one - other).cwiseAbs();
    } else {
      sides << width_, this->largest_diameter();
      dem::Wall<dim> floor{.name = "floor", .material = wall_material_};
      floor.point << width_ / 2, 0;
      specimen.walls.push_back(floor);
    }
    specimen.cell.edges = sides.asDiagonal();
    dem::add_side_walls(specimen, container_, wall_material_, smooth_sides_);
    for (const NamedWall& wall : walls_) {
      if (wall.name.empty() || wall.name.find_first_of("./") != std::string::npos ||
          std::ranges::count(specimen.walls, wall.name, &dem::Wall<dim>::name) > 0) {
        keys.fail("wall",
                  fmt::format("the name '{}' is taken, empty, or has a dot or a slash", wall.name));
      }
      specimen.walls.push_back(wall.keys.make(specimen));
      specimen.walls.back().name = wall.name;
    }
  }

  dem::ContainerShape container_ = dem::ContainerShape::box;
  dem::Vector<dim - 1> width_ = dem::Vector<dim - 1>::Zero();
  int wall_material_ = dem::rigid_material;
  bool smooth_sides_ = false;
  std::vector<NamedWall> walls_;
};

template <int dim>
class TapStage final : public SettlingStage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("taps", this->settings.rounds, "How many; with a void ratio, at most.")
        .between(1, 1e6)
        .required();
    keys.add("intensity", tapping_.intensity, "The walls' largest acceleration over gravity.")
        .positive();
    keys.add("amplitude", amplitude_, "How far they move out, in mean diameters.").positive();
    keys.add("directions", tapping_.directions, "Of the taps, taken in turn.")
        .by_default("upwards");
    keys.add("void_ratio", void_ratio_, "Stops once the bed is this dense.").positive();
    this->declare_settling(keys);
  }

  void check(const Keys& keys, Plan& plan) override {
    if (tapping_.directions.empty()) tapping_.directions = {dem::Vector<dim>::Unit(dim - 1)};
    for (dem::Vector<dim>& direction : tapping_.directions) {
      if (direction.isZero(0)) keys.fail("directions", "must not be zero");
      direction.stableNormalize();
    }
    if (plan.specimen.walls == false) keys.fail("", "there are no walls to tap");
    this->settings.eases_each_round = true;
    this->check_settling(keys, plan);
  }

  void run(Context<dim>& context) override {
    dem::Specimen<dim>& specimen = context.specimen();
    if (specimen.walls.empty()) context.keys().fail("", "there are no walls to tap");
    const bool fresh = context.resumed() == nullptr;
    bool contained = fresh && dem::adopt_walls(specimen);
    StageSupervisor supervisor(context);
    supervisor.keep("contained", contained).keep("taps", this->settings.rounds);
    if (void_ratio_ && !contained)
      context.keys().fail("void_ratio", "needs a level floor with upright sides");
    this->set_gravity(specimen);
    tapping_.amplitude = amplitude_ * specimen.mean_diameter();
    const auto observe = [&](int taps) {
      postproc::TableRow row(context.record(), "compaction");
      row.add("taps", "", taps);
      if (contained) row.add("void_ratio", "", dem::void_ratio(specimen));
      return void_ratio_ && dem::void_ratio(specimen) <= *void_ratio_;
    };
    if (fresh && observe(0)) this->settings.rounds = 0;
    dem::Simulation<dim> simulation(specimen, &supervisor, "tapping");
    dem::settle(simulation, this->settings, tapping_, observe);
    record(context, contained, simulation.state());
  }

 private:
  void record(Context<dim>& context, bool contained, const dem::StepperState<dim>& state) const {
    postproc::Record& record = context.record();
    record.add("taps", record.tables.front().columns.front().values.back());
    record_bed(context, contained, state);
    if (!contained) return;
    record.figures.push_back(
        {"compaction",
         "Compaction by tapping",
         "As the bed grows calm after each tap.",
         {postproc::curve_panel(record, "compaction", "taps", "void ratio", {"void_ratio"})}});
    const double reached = dem::void_ratio(context.specimen());
    if (!void_ratio_ || reached <= 1.002 * *void_ratio_) return;
    context.warn(
        fmt::format("the taps left a void ratio of {:.4g}, above the {:.4g} that was asked for",
                    reached, *void_ratio_));
  }

  dem::Tapping<dim> tapping_;
  double amplitude_ = 0.5;
  std::optional<double> void_ratio_;
};

const RegisterStage<FillStage> fill_stage("fill", SpecimenUse::makes,
                                          "Makes a container, lets grains fall into it, and brings "
                                          "them to rest: see [Containers](containers.md).",
                                          {bed_results, grading_results});

const RegisterStage<PourStage> pour_stage("pour", SpecimenUse::needs,
                                          "Lets more grains fall on the specimen, as `fill` does.",
                                          {bed_results, grading_results});

const RegisterStage<TapStage> tap_stage("tap", SpecimenUse::needs,
                                        "Jolts all walls that are under no control, and lets the "
                                        "grains settle after each tap. Curve: `compaction`.",
                                        {bed_results, {"taps", "", "Taps given"}});

}  // namespace
}  // namespace arenite::app
