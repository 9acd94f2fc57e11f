#include <fmt/format.h>

#include <stdexcept>

#include "app/stages/common/held_controls.hpp"
#include "app/stages/common/procedure_stage.hpp"
#include "app/stages/common/resting.hpp"
#include "app/stages/common/stepping.hpp"
#include "app/stages/stress_path_keys.hpp"
#include "dem/experiments/loading/gauges.hpp"
#include "postproc/damage/catalogue.hpp"
#include "postproc/deformation/path_observer.hpp"
#include "postproc/results/angles.hpp"

namespace arenite::app {
namespace {

template <int dim>
class StressPathStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    own_.declare(keys);
    keys.add_tables("segment", segments_,
                    "Several in a row. Each takes the keys above, and has the stage's where it "
                    "leaves one out.",
                    [](Keys& own, SegmentKeys<dim>& segment) { segment.declare(own); });
    keys.add("inertial_number", settings_.inertial_number,
             "The strain rate times d √(ρ/p), at most; it is lower where the stress changes fast.")
        .positive()
        .at_most(0.1);
    keys.add("strain_rate", settings_.strain_rate, "In its place, a steady rate.")
        .unit("1/s")
        .positive();
    stepping_.declare(keys);
    keys.add("control_tolerance", settings_.control_tolerance,
             "The loading slows while a stress is off by this share of the mean stress.")
        .between(1e-5, 0.5);
    keys.add("friction_angle", friction_angle_, "For Jaky's formula beside K₀.")
        .unit("deg")
        .between(0, 89)
        .by_default(
            "the last `friction_angle_peak` of an earlier stage that peaked beyond 0.5 % of "
            "strain");
    keys.add("record_every", record_every_,
             "Strain between rows of the curve; they come sooner where the stress changes.")
        .positive();
    keys.add("frame_every", frame_every_, "Strain between frames for ParaView.")
        .positive()
        .by_default("no frames");
    declare_rest(keys, settings_.rest);
  }

  void check(const Keys& keys, Plan& plan) override {
    keys.at_most_one_of({"inertial_number", "strain_rate"});
    settings_.quasi_static = stepping_.check(keys, plan);
    const KnownSpecimen& known = plan.keep_specimen();
    if (known.bare_sides == true || (known.platens == false && known.is_bounded()))
      keys.fail("", needs_boundaries);
    if (plan.is_rigid() && known.platens == true)
      keys.fail("", "rigid grains can follow a stress path only in a periodic cell");
    plan_segments(keys,
                  known.membrane == true  ? dem::PathFreedom::round
                  : known.platens == true ? dem::PathFreedom::box
                                          : dem::PathFreedom::periodic,
                  plan.is_rigid());
    plan.memory = 1.5 * stepping_memory(dim, plan.grains);
  }

  void run(Context<dim>& context) override {
    dem::Specimen<dim>& specimen = context.specimen();
    if (!specimen.walls.empty()) dem::adopt_walls(specimen);
    if (specimen.platens.empty() ? !specimen.cell.fully_periodic() || !specimen.walls.empty()
                                 : dem::is_unconfined(specimen))
      context.keys().fail("", needs_boundaries);
    plan_segments(context.keys(), dem::path_freedom(specimen), specimen.is_rigid());
    StageSupervisor supervisor(context);
    dem::Simulation<dim> simulation(specimen, &supervisor, "loading");
    if (!simulation.is_resumed()) say_what_is_assumed(context);
    dem::StressPath<dim> path(simulation, settings_);
    postproc::Record& record = context.record();
    postproc::PathObserver<dim> log(record, simulation, settings_, path, record_every_);
    dem::Kept kept = simulation.keep();
    log.keep(kept);
    const auto load = [&] {
      path.run({log.observer(), pace_observer(record, simulation, [&] { return path.travel; }),
                frames_every(context, simulation, frame_every_, [&] { return path.travel; })},
               [&] { log.end_segment(); });
    };
    try {
      run_and_review(context, load, [&] { return log.lapses(); });
    } catch (const std::runtime_error&) {
      log.finish(friction_angle(context));
      throw;
    }
    log.finish(friction_angle(context));
    if (path.liquefaction.happened()) tell_of_liquefaction(context, path);
    record.add("steps", simulation.steps());
    add_sweep_results(context, simulation.state());
    add_stepping_results(context, simulation);
    if (!specimen.cements.empty() && !path.segment().is_probe) {
      const auto count =
          std::min<std::size_t>(simulation.state().broken_bonds, specimen.breaks.size());
      postproc::add_event_catalogue(
          record, std::span<const dem::BondBreak<dim>>(specimen.breaks).last(count));
    }
    postproc::add_force_chains(record, specimen, dem::find_lazy_network(specimen));
  }

 private:
  static constexpr const char* needs_boundaries =
      "needs a periodic specimen, or one between platens with periodic sides, walls or a membrane: "
      "add a stage of kind \"cut\", or of kind \"press\" to put a lid on a container";

  void plan_segments(const Keys& keys, dem::PathFreedom freedom, bool is_rigid) {
    settings_.segments.clear();
    std::vector<SegmentKeys<dim>> all = segments_.empty() ? std::vector{own_} : segments_;
    for (std::size_t k = 0; k < all.size(); ++k) {
      try {
        all[k].inherit(own_);
        for (const dem::PathSegment<dim>& segment : all[k].segments(freedom)) {
          if (is_rigid) dem::require_rigid_can_follow(segment);
          settings_.segments.push_back(segment);
        }
      } catch (const std::invalid_argument& error) {
        if (segments_.empty()) keys.fail("", error.what());
        keys.fail("segment", fmt::format("number {}: {}", k + 1, error.what()));
      }
    }
  }

  void say_what_is_assumed(Context<dim>& context) const {
    std::string last;
    for (std::size_t k = 0; k < settings_.segments.size(); ++k) {
      const dem::PathSegment<dim>& segment = settings_.segments[k];
      std::vector<std::string> names;
      for (const auto& one : std::span(segment.conditions).subspan(segment.given))
        names.push_back(one.name);
      const std::string text = fmt::format("{}", fmt::join(names, ", "));
      if (!names.empty() && std::exchange(last, text) != text)
        context.assume(fmt::format("From segment {} on, these are held too: {}.", k + 1, text));
    }
  }

  /// A test that stayed within its elastic range has not found the strength.
  [[nodiscard]] std::optional<double> friction_angle(const Context<dim>& context) const {
    std::optional<double> angle;
    for (const StageRecord& stage : context.earlier()) {
      const auto result = [&](const char* key) {
        const auto found = std::ranges::find(stage.record.results, key, &postproc::Result::key);
        return found == stage.record.results.end() ? 0 : found->value;
      };
      if (result("friction_angle_peak") > 0 && std::abs(result("peak_strain")) > 0.005)
        angle = result("friction_angle_peak") * postproc::degree;
    }
    return friction_angle_ ? friction_angle_ : angle;
  }

  void tell_of_liquefaction(Context<dim>& context, const dem::StressPath<dim>& path) const {
    const dem::Liquefaction& event = path.liquefaction;
    const dem::PathSegment<dim>& segment = settings_.segments[event.branch];
    context.record().notes.push_back(fmt::format(
        "The specimen liquefied in segment {}{}, where {}.{}", event.branch + 1,
        segment.cycles > 0 ? fmt::format(", after {:.2f} cycles", path.liquefaction_cycles) : "",
        postproc::describe_sign(segment.liquefaction, event.sign),
        segment.liquefaction.ends_test ? " The path ends there." : ""));
    if (path.number + 1 < std::ssize(settings_.segments))
      context.warn("the path ended before its last segment, as the specimen liquefied");
  }

  SegmentKeys<dim> own_;
  std::vector<SegmentKeys<dim>> segments_;
  dem::StressPathSettings<dim> settings_;
  SteppingKeys stepping_{{"inertial_number", "strain_rate"}, true};
  std::optional<double> friction_angle_;
  double record_every_ = 5e-4;
  std::optional<double> frame_every_;
};

const RegisterStage<StressPathStage> stress_path_stage(
    "stress_path", SpecimenUse::needs,
    "Ramps, cycles and probes that hold any mix of stresses and strains: true triaxial, oedometer, "
    "constant p′, cyclic simple shear. [Stress paths](stress-path.md) has recipes, and the columns "
    "of its tables `curve`, `segments`, `k0` and `probes`.",
    {postproc::stress_path_results,
     {"steps", "", "Steps taken"},
     postproc::break_results,
     quasi_static_results,
     rigid_results});

}  // namespace
}  // namespace arenite::app
