#include <fmt/format.h>

#include "app/stages/common/procedure_stage.hpp"
#include "app/stages/common/resting.hpp"
#include "dem/experiments/container/pressing.hpp"
#include "dem/walls/pressed_area.hpp"
#include "postproc/results/tables.hpp"
#include "postproc/results/wall_results.hpp"

namespace arenite::app {
namespace {

template <int dim>
class PressStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("stress", settings_.stresses, "On the lid, or a list to load and unload through.")
        .unit("Pa")
        .positive()
        .required();
    keys.add(
            "void_ratio", settings_.void_ratio,
            "Under the last stress, friction is lowered until the bed is this dense, and restored.")
        .positive();
    declare_friction_share(keys, settings_.friction_share);
    declare_rest(keys, settings_.rest);
  }

  void check(const Keys& keys, Plan& plan) override {
    if (settings_.stresses.empty()) keys.fail("stress", "must have an entry");
    plan.keep_specimen().close_container(keys);
    plan.memory = stepping_memory(dim, plan.grains);
  }

  void run(Context<dim>& context) override {
    dem::Specimen<dim>& specimen = context.specimen();
    postproc::Record& record = context.record();
    if (context.resumed() == nullptr) close_container_of(context);
    StageSupervisor supervisor(context);
    dem::Simulation<dim> simulation(specimen, &supervisor, "pressing");
    const double least_friction_share = dem::press(simulation, settings_, [&](double stress) {
      postproc::TableRow(record, "curve")
          .add("stress", "Pa", stress)
          .add("void_ratio", "", dem::void_ratio(specimen))
          .add("height", "m", dem::bed_height(specimen));
    });
    dem::set_stress(specimen.walls[specimen.platens[1].wall], settings_.stresses.back(),
                    dem::lid_area(specimen));
    record.add("stress", settings_.stresses.back());
    record_bed(context, true, simulation.state());
    postproc::add_wall_results(record, specimen, dem::find_lazy_network(specimen).wall_contacts);
    if (settings_.void_ratio) record_compaction(context, least_friction_share);
    if (record.tables.front().columns.front().values.size() < 3) return;
    postproc::Panel panel =
        postproc::curve_panel(record, "curve", "stress", "void ratio", {"void_ratio"});
    panel.x.log = true;
    record.figures.push_back(
        {"compression", "Compression under the lid", "Through states near rest.", {panel}});
  }

 private:
  void record_compaction(Context<dim>& context, double share) const {
    context.record().add("least_friction_share", share);
    const double reached = dem::void_ratio(context.specimen());
    if (std::abs(reached - *settings_.void_ratio) < 0.005) return;
    context.warn(fmt::format(
        "the grains rest at a void ratio of {:.4g}, not {:.4g}; pressing cannot loosen a bed",
        reached, *settings_.void_ratio));
  }

  dem::PressingSettings settings_;
};

template <int dim>
class ScaleDensityStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("factor", factor_, "On all masses; gravity is divided by it.")
        .between(1e-30, 1e30)
        .required();
  }

  void check(const Keys& /*keys*/, Plan& plan) override { plan.keep_specimen(); }

  void run(Context<dim>& context) override {
    dem::scale_density(context.specimen(), factor_);
    context.record().results = {{"factor", factor_}, {"inertia_factor", std::sqrt(factor_)}};
  }

 private:
  double factor_ = 1;
};

const RegisterStage<PressStage> press_stage(
    "press", SpecimenUse::needs,
    "Loads and unloads grains in a container under a lid, which it adds if there is none, and "
    "which goes on holding the last stress: see [Containers](containers.md). Curve: `curve`.",
    {bed_results,
     {"stress", "Pa", "On the lid, at the end"},
     {"least_friction_share", "", "At which the void ratio was reached"},
     postproc::wall_results});

const RegisterStage<ScaleDensityStage> scale_density_stage(
    "scale_density", SpecimenUse::needs,
    "Makes the grains and dead weights heavier for all later stages, and keeps their weights.",
    {{"factor", "", "On all masses"},
     {"inertia_factor", "", "On the time step, and on the inertial number at a given rate"}});

}  // namespace
}  // namespace arenite::app
