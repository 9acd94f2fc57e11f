#include <fmt/format.h>

#include "app/stages/common/procedure_stage.hpp"
#include "app/stages/common/resting.hpp"
#include "dem/experiments/container/lifting.hpp"
#include "postproc/pile/pile_record.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::app {
namespace {

template <int dim>
class PileStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("lift_speed", settings_.speed, "Of the container's sides.").unit("m/s").positive();
    keys.add("table_radius", settings_.table_radius,
             "Grains that get further from the axis are taken away.")
        .unit("m")
        .positive()
        .by_default("the container's width and five times the bed's height");
    keys.add("longest_wait", settings_.longest_wait,
             "For rest, after the lift. The pile is then measured as it is, with a warning.")
        .unit("s")
        .positive()
        .by_default("50 times that of a fall through the bed's height");
    keys.add("sectors", sectors_, "In 3D, the wedges in which the angle is measured.")
        .between(2, 72);
    keys.add("reference_angle", reference_angle_, "Drawn over the pile, for comparison.")
        .unit("deg")
        .above(0)
        .at_most(90);
    keys.add("frame_interval", frame_interval_, "Between frames for ParaView.")
        .unit("s")
        .positive()
        .by_default("none");
  }

  void check(const Keys& keys, Plan& plan) override {
    plan.specimen.require_sides_to_lift(keys);
    plan.memory = stepping_memory(dim, plan.grains);
  }

  void run(Context<dim>& context) override {
    dem::Specimen<dim>& specimen = context.specimen();
    postproc::Record& record = context.record();
    StageSupervisor supervisor(context);
    dem::Simulation<dim> simulation(specimen, &supervisor, "lifting");
    dem::LiftingState state;
    double bed_height = 0;
    double bed_reach = 0;
    const auto reach = [&] {
      return dem::parallel_max(specimen.grains.size(), [&](std::size_t i) {
        const dem::Grain<dim>& grain = specimen.grains[i];
        return (grain.position - state.foot<dim>()).template head<dim - 1>().norm() + grain.radius;
      });
    };
    if (!simulation.is_resumed()) {
      try {
        state = dem::start_lift(specimen, settings_);
      } catch (const std::invalid_argument& error) {
        context.keys().fail("", error.what());
      }
      // A grain may still be in the air, so the highest one is not the bed's top.
      bed_height = postproc::measure_pile(specimen, state.floor, sectors_).height;
      bed_reach = reach();
    }
    supervisor.keep("bed_height", bed_height).keep("bed_reach", bed_reach);
    const auto time = [&] { return specimen.time - state.start_time; };
    const auto add_row = [&] {
      postproc::TableRow(record, "history")
          .add("time", "s", time())
          .add("height", "m", dem::height_over(state.floor, specimen))
          .add("kinetic_energy", "J", specimen.kinetic_energy());
    };
    dem::lift(simulation, settings_, state,
              {{.end_leg = add_row}, frames_every(context, simulation, frame_interval_, time)});

    const dem::Network<dim> network = dem::find_network(specimen);
    postproc::PileShape<dim> shape = postproc::measure_pile(specimen, state.floor, sectors_);
    // A bed that is too low to show its faces stands if no grain has left its footprint.
    if (!shape.has_flanks() && state.lost_mass == 0 &&
        reach() < bed_reach + specimen.mean_diameter() / 2)
      shape.standing = true;
    postproc::record_pile(record, specimen, network, shape, reference_angle_);
    postproc::record_bridges(record, specimen, network);
    postproc::record_bond_number(record, specimen);
    record_lift(context, simulation, state, 1 - shape.height / bed_height);
    judge(context, state, shape);
  }

 private:
  static void record_lift(Context<dim>& context, const dem::Simulation<dim>& simulation,
                          const dem::LiftingState& state, double slump) {
    const dem::Specimen<dim>& specimen = context.specimen();
    postproc::Record& record = context.record();
    record.add({{"slump", slump},
                {"lost_share", state.lost_mass / state.first_mass},
                {"carried_share", state.carried_mass / state.first_mass},
                {"grains", static_cast<double>(specimen.grains.size())},
                {"lift_time", state.lift_time},
                {"duration", specimen.time - state.start_time},
                {"at_rest", state.at_rest},
                {"steps", simulation.steps()}});
    if (!specimen.is_rigid()) record.add({overlap_result(specimen, simulation.state())});
    add_sweep_results(context, simulation.state());
    record.figures.push_back(
        {"history",
         "The lift",
         "The highest grain, and the motion of all.",
         {postproc::curve_panel(record, "history", "time", "height", {"height"}),
          postproc::curve_panel(record, "history", "time", "kinetic energy", {"kinetic_energy"})}});
  }

  static void judge(Context<dim>& context, const dem::LiftingState& state,
                    const postproc::PileShape<dim>& shape) {
    if (state.at_rest == 0) {
      context.warn(
          "the grains still moved when the pile was measured: raise longest_wait, or give the "
          "floor a rolling friction");
    }
    if (state.carried_mass > 0) {
      context.warn(fmt::format("{:.2g} % of the mass stuck in the tube and was taken away with it",
                               100 * state.carried_mass / state.first_mass));
    }
    if (shape.standing) {
      context.warn(
          "the bed is standing as a block and has not flowed into a heap, so there is no "
          "repose_angle: to make it flow, use a higher bed, coarser grains or less cohesion");
    } else if (!shape.has_flanks()) {
      context.warn(
          "the pile is too low to fit its flanks, so there is no repose_angle: use more grains, or "
          "give the floor a rolling friction");
    } else if (shape.upright_share() > 0) {
      context.warn(
          "a part of the bed is still standing with an upright face: the angles are those of the "
          "sectors that flowed, and upright_share counts the others");
    }
  }

  dem::LiftingSettings settings_;
  int sectors_ = 8;
  std::optional<double> reference_angle_;
  std::optional<double> frame_interval_;
};

const RegisterStage<PileStage> pile_stage(
    "pile", SpecimenUse::needs,
    "Lifts the sides of a container, waits for rest and measures the pile: see [The pile "
    "test](pile.md).",
    {postproc::pile_results,
     {"slump", "", "The share of the bed's height that was lost"},
     {"lost_share", "", "Of the mass, what left the table"},
     {"carried_share", "", "Of the mass, what stuck in the tube"},
     {"grains", "", "Left on the table"},
     {"lift_time", "s", "Until the tube was clear"},
     {"duration", "s", "Until the pile was measured"},
     {"at_rest", "", "1 if it had come to rest by then"},
     {"steps", "", "Steps taken"},
     postproc::bridge_results,
     rigid_results});

}  // namespace
}  // namespace arenite::app
