#include <stdexcept>

#include "app/stages/common/held_controls.hpp"
#include "app/stages/common/resting.hpp"
#include "app/stages/common/stepping.hpp"
#include "app/stages/common/supervisor.hpp"
#include "app/stages/common/sweep_results.hpp"
#include "postproc/deformation/shear_observer.hpp"

namespace arenite::app {
namespace {

template <int dim>
class SimpleShearStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("normal_stress", test_.normal_stress, "Held between the walls.")
        .unit("Pa")
        .positive()
        .required();
    keys.add("shear_strain", test_.shear_strain,
             "The walls' relative travel over their distance, at the end.")
        .positive()
        .required();
    keys.add("inertial_number", inertial_number_, "The shear rate times d √(ρ/p).")
        .positive()
        .at_most(1);
    keys.add("shear_rate", shear_rate_, "In place of an inertial number.").unit("1/s").positive();
    stepping_.declare(keys);
    keys.add("steady_from", steady_from_, "The strain from which results are averaged.")
        .at_least(0)
        .by_default("40 % of shear_strain");
    keys.add("wall_friction", test_.wall_friction, "Between the grains and the walls.").positive();
    keys.add("wall_rolling_friction", test_.wall_rolling_friction, "Likewise, of rolling.")
        .at_least(0);
    keys.add("layers", log_.layers, "Of the velocity profile.").between(2, 1000);
    keys.add("record_every", record_every_, "Strain between rows of the curve, at the least.")
        .positive()
        .by_default("1/250 of shear_strain");
    keys.add("frame_every", frame_every_, "Strain between frames for ParaView.")
        .positive()
        .by_default("no frames");
  }

  void check(const Keys& keys, Plan& plan) override {
    keys.at_most_one_of({"inertial_number", "shear_rate"});
    test_.scales_masses = stepping_.check(keys, plan).has_value();
    log_.steady_from = steady_from_.value_or(0.4 * test_.shear_strain);
    log_.spacing = record_every_.value_or(test_.shear_strain / 250);
    if (log_.steady_from >= test_.shear_strain)
      keys.fail("steady_from", "must be under shear_strain");
    plan.memory = 1.5 * stepping_memory(dim, plan.grains);
    KnownSpecimen& known = plan.keep_specimen();
    for (int axis = 0; axis < dim - 1; ++axis) {
      known.require_periodic_along(keys, "", axis,
                                   "but must be periodic, as `pack` and `deposit` "
                                   "leave it, or `fill` with container = \"periodic\"");
    }
    known.periodic[dim - 1] = false;
    known.walls = known.container = known.platens = true;
    known.wall_names = std::set<std::string>{"lower_wall", "upper_wall"};
    if (known.fixed_grains == true) known.fixed_grains.reset();
  }

  void run(Context<dim>& context) override {
    dem::Specimen<dim>& specimen = context.specimen();
    if (context.resumed() == nullptr) begin(context);
    test_.shear_rate =
        shear_rate_.value_or(inertial_number_ / dem::inertial_time(specimen, test_.normal_stress));
    StageSupervisor supervisor(context);
    dem::Simulation<dim> simulation(specimen, &supervisor, "shearing");
    postproc::ShearObserver<dim> log(context.record(), specimen, test_, log_);
    double strain = 0;
    const auto shear = [&] {
      dem::shear_between_walls(
          simulation, test_, strain,
          {log.observer(simulation, strain),
           frames_every(context, simulation, frame_every_, [&] { return strain; })});
    };
    run_and_review(context, shear, [&] { return log.lapses(); });
    for (const std::string& warning : log.finish()) context.warn(warning);
    context.record().add({{"grains", static_cast<double>(specimen.grains.size())},
                          {"shear_rate", test_.shear_rate},
                          {"steps", simulation.steps()}});
    if (!specimen.is_rigid()) context.record().add({overlap_result(specimen, simulation.state())});
    add_sweep_results(context, simulation.state());
    add_stepping_results(context, simulation);
  }

 private:
  void begin(Context<dim>& context) const {
    try {
      dem::add_shear_walls(test_, context.specimen());
    } catch (const std::invalid_argument& error) {
      context.keys().fail("", error.what());
    }
  }

  dem::SimpleShearSettings test_;
  postproc::ShearLogSettings log_;
  double inertial_number_ = 1e-3;
  std::optional<double> shear_rate_;
  SteppingKeys stepping_{{"inertial_number", "shear_rate"}, false};
  std::optional<double> steady_from_;
  std::optional<double> record_every_;
  std::optional<double> frame_every_;
};

const RegisterStage<SimpleShearStage> simple_shear_stage(
    "simple_shear", SpecimenUse::needs,
    "Shears a specimen along x between two rough walls, under a constant normal stress, and "
    "averages the steady flow. [Simple shear](simple-shear.md) defines its tables `curve`, "
    "`profile` and `force_levels`.",
    {postproc::simple_shear_results,
     {"grains", "", "Between the walls"},
     {"shear_rate", "1/s", "The walls' relative speed over their distance"},
     {"steps", "", "Steps taken"},
     quasi_static_results,
     rigid_results});

}  // namespace
}  // namespace arenite::app
