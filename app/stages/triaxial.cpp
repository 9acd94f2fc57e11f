#include "dem/experiments/loading/triaxial.hpp"

#include <stdexcept>

#include "app/stages/common/consolidating.hpp"
#include "app/stages/common/held_controls.hpp"
#include "app/stages/common/resting.hpp"
#include "app/stages/common/stepping.hpp"
#include "app/stages/common/supervisor.hpp"
#include "app/stages/common/sweep_results.hpp"
#include "dem/experiments/cement/cementing.hpp"
#include "dem/experiments/loading/cut.hpp"
#include "dem/experiments/loading/gauges.hpp"
#include "dem/parallel/clock.hpp"
#include "postproc/damage/damage_observer.hpp"
#include "postproc/deformation/triaxial_observer.hpp"
#include "postproc/deformation/triaxial_review.hpp"

namespace arenite::app {
namespace {

struct PathEntry {
  std::optional<double> axial_strain;
  std::optional<double> deviator_stress;
};

template <int dim>
class TriaxialStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("axial_strain", strains_,
             "Where the test ends, or a list to load and unload through. Negative is extension.")
        .between(-0.9, 0.9);
    keys.add_tables(
        "path", path_, "In place of axial_strain: targets of either kind, in order.",
        [](Keys& target, PathEntry& entry) {
          target.add("axial_strain", entry.axial_strain, "From the start of the stage.")
              .between(-0.9, 0.9);
          target.add("deviator_stress", entry.deviator_stress, "Axial less lateral stress.")
              .unit("Pa");
        },
        [](Keys& target, PathEntry&) {
          target.exactly_one_of({"axial_strain", "deviator_stress"});
        });
    keys.add("cycles", test_.cycles, "Times that the targets are run through.").at_least(1);
    keys.add("confining_pressure", pressure_,
             "If the specimen's is over 1 % away, it is first brought to rest under this one. "
             "0 is an unconfined test.")
        .unit("Pa")
        .at_least(0)
        .by_default("the specimen's");
    keys.add("plates", plates_,
             "In an unconfined test, the planes that a specimen without platens gets.")
        .choices({"frictional", "smooth"});
    keys.add("break_tolerance", test_.break_tolerance,
             "After a bond breaks, loading waits until it has faded and the unbalanced forces are "
             "under this share of the mean contact force.")
        .positive();
    keys.add("stop_at_damage", stop_at_damage_,
             "Ends the test once this share of the bonds is broken.")
        .above(0)
        .at_most(1);
    keys.add("drainage", drainage_,
             "The sides hold the confining pressure, or else the volume, as if undrained.")
        .choices({"drained", "constant_volume"});
    keys.add("liquefaction_ratio", test_.liquefaction.pore_pressure_ratio,
             "At constant volume, the specimen has liquefied once the excess pore pressure ratio "
             "reaches this, and the mean effective stress has lost as much.")
        .above(0)
        .below(1);
    keys.add("liquefaction_amplitude", test_.liquefaction.double_amplitude,
             "Or, if all targets are stresses, once the axial strain's double amplitude reaches "
             "this.")
        .above(0)
        .below(1);
    keys.add("stop_at_liquefaction", stop_at_liquefaction_, "Whether the test ends there.")
        .by_default("true if a target is a stress other than 0");
    keys.add("inertial_number", inertial_number_, "The axial strain rate times d √(ρ/p).")
        .positive()
        .at_most(0.1)
        .by_default("follows the unbalance; for true dynamics, 2e-4 in 2D and 1e-3 in 3D");
    keys.add("strain_rate", strain_rate_, "In place of an inertial number.").unit("1/s").positive();
    keys.add("drag", drag_, "A force of -drag × m v on each grain, beside the contacts' damping.")
        .unit("1/s")
        .at_least(0);
    stepping_.declare(keys);
    keys.add("record_every", record_every_,
             "Axial strain between rows of the curve; they come sooner where the stress changes "
             "fast.")
        .positive()
        .by_default("1/200 of a cycle, or 0.05 % with a stress as a target");
    keys.add("frame_every", frame_every_, "Axial strain between frames for ParaView.")
        .positive()
        .by_default("no frames");
    declare_consolidation(keys, rest_);
  }

  void check(const Keys& keys, Plan& plan) override {
    using Kind = dem::LoadTarget::Kind;
    keys.exactly_one_of({"axial_strain", "path"});
    keys.at_most_one_of({"inertial_number", "strain_rate"});
    quasi_static_ = stepping_.check(keys, plan);
    test_.constant_volume = drainage_ == "constant_volume";
    test_.path.clear();
    for (const double strain : strains_) test_.path.push_back({Kind::axial_strain, strain});
    for (const PathEntry& entry : path_) {
      test_.path.push_back({entry.axial_strain ? Kind::axial_strain : Kind::deviator_stress,
                            entry.axial_strain.value_or(entry.deviator_stress.value_or(0))});
    }
    if (std::ranges::all_of(test_.path, [](const auto& target) { return target.value == 0; })) {
      keys.fail(keys.given("path") ? "path" : "axial_strain", "needs a target that is not zero");
    }
    if (test_.cycles > 1 && test_.path.size() < 2) keys.fail("cycles", "needs two targets or more");
    for (const char* key :
         {"liquefaction_ratio", "liquefaction_amplitude", "stop_at_liquefaction"}) {
      if (keys.given(key) && !test_.constant_volume)
        keys.fail(key, "needs drainage = \"constant_volume\"");
    }
    test_.liquefaction.ends_test =
        stop_at_liquefaction_.value_or(std::ranges::any_of(test_.path, [](const auto& target) {
          return target.kind == Kind::deviator_stress && target.value != 0;
        }));
    foresee(keys, plan);
    plan.memory = 1.5 * stepping_memory(dim, plan.grains);
  }

  void run(Context<dim>& context) override {
    StageSupervisor supervisor(context);
    // A test that an earlier release began goes on with true masses.
    bool may_scale = !supervisor.state.resumes("shearing");
    if (may_scale) prepare(context, supervisor);
    supervisor.keep("may_scale", may_scale);
    if (!may_scale) quasi_static_.reset();
    supervisor.keep("confining_pressure", test_.confining_pressure);
    supervisor.keep("inertial_time", inertial_time_).keep("most_breaks", test_.most_breaks);
    test_.strain_rate = strain_rate();
    load(context, supervisor);
  }

 private:
  static constexpr const char* needs_cement =
      "needs a cemented specimen: add a stage of kind \"cement\"";
  static constexpr const char* sides_are_bare = "must be 0, as the specimen's sides are bare";

  [[nodiscard]] double strain_rate() const {
    return strain_rate_.value_or(inertial_number_ / inertial_time_);
  }

  void prepare(Context<dim>& context, StageSupervisor& supervisor) {
    test_.confining_pressure = confine(context, supervisor);
    if (test_.confining_pressure == 0) refuse_constant_volume(context.keys());
    inertial_time_ = inertial_time_of(context);
    record_start(context);
    if (!stop_at_damage_) return;
    if (breakable_bonds(context) == 0) context.keys().fail("stop_at_damage", needs_cement);
    test_.most_breaks = std::ceil(*stop_at_damage_ * breakable_bonds(context));
  }

  /// A resumed run keeps the pressure that it set out for.
  void consolidate(Context<dim>& context, StageSupervisor& supervisor) {
    dem::Simulation<dim> simulation(context.specimen(), &supervisor, "consolidating");
    supervisor.keep("pressure", rest_.pressure);
    dem::consolidate(simulation, rest_);
  }

  /// In an unconfined test.
  void refuse_constant_volume(const Keys& keys) const {
    if (test_.constant_volume) keys.fail("drainage", "needs a confining pressure");
  }

  /// Refuses what confine() would, as far as the specimen is known.
  void foresee(const Keys& keys, Plan& plan) const {
    KnownSpecimen& known = plan.keep_specimen();
    if (stop_at_damage_ && known.bonds == false) keys.fail("stop_at_damage", needs_cement);
    const bool may_stand_free = known.walls != true && known.periodic[0] != true;
    const bool may_be_bare = may_stand_free || known.bare_sides != false;
    if (pressure_ == 0) {
      if (std::ranges::count(known.periodic, KnownSpecimen::Fact(true)) > 0 ||
          (known.walls == true && known.platens == false)) {
        keys.fail("confining_pressure",
                  "an unconfined test needs a specimen that stands free, or one "
                  "that is cut with a membrane: add a stage of kind \"cut\"");
      }
      if (known.bonds == false && !plan.is_rigid())
        keys.fail("", std::string("an unconfined test ") + needs_cement);
    } else if (pressure_ && known.bare_sides == true) {
      keys.fail("confining_pressure", sides_are_bare);
    } else if (known.platens == false && known.is_bounded() &&
               (pressure_ || !may_stand_free || known.bonds == false)) {
      keys.fail("", known.container == true
                        ? "the container has no lid: add a stage of kind \"press\", or cut a "
                          "specimen from the bed with one of kind \"cut\""
                        : "the specimen is not periodic, and has no platens: add a stage of kind "
                          "\"cut\" with a pressure, or of kind \"cement\" for an unconfined test");
    }
    const bool is_bare =
        known.bare_sides == true || (known.walls == false && known.periodic[0] == false);
    if (pressure_ ? *pressure_ == 0 : is_bare) {
      refuse_constant_volume(keys);
      known.walls = known.platens = known.bare_sides = true;
      known.membrane = false;
      known.container = known.split_box = std::nullopt;
      known.wall_names.reset();
    } else if (!pressure_ && may_be_bare) {
      known = {};
    }
  }

  static double breakable_bonds(Context<dim>& context) {
    const dem::Specimen<dim>& specimen = context.specimen();
    return std::ranges::count_if(
        specimen.bonds, [&](const auto& bond) { return dem::is_breakable(bond, specimen); });
  }

  /// Without a pressure, that of a strain of 0.1 % stands in for it.
  double inertial_time_of(Context<dim>& context) const {
    const dem::Specimen<dim>& specimen = context.specimen();
    if (test_.confining_pressure > 0) return dem::inertial_time(specimen, test_.confining_pressure);
    const double held = specimen.is_rigid() ? dem::adhesive_pressure(specimen) : 0;
    if (held > 0) return dem::inertial_time(specimen, held);
    const double modulus =
        dem::affine_axial_modulus(dem::find_network(specimen), specimen.volume());
    if (specimen.bonds.empty() || !(modulus > 0)) {
      context.keys().fail("", std::string("an unconfined test ") + needs_cement);
    }
    return dem::inertial_time(specimen, 1e-3 * modulus);
  }

  /// Bare sides keep their section, but not its shape. That is known from the sides that the
  /// specimen still has, or from the test that took them away.
  static std::optional<double> measured_width(Context<dim>& context) {
    const dem::Specimen<dim>& specimen = context.specimen();
    if (!dem::is_unconfined(specimen)) return dem::width_of(specimen);
    const StageRecord& last = context.earlier().back();
    const auto width = std::ranges::find(last.record.results, "width", &postproc::Result::key);
    if (last.kind != "triaxial" || width == last.record.results.end()) return std::nullopt;
    return width->value;
  }

  /// A membrane is all but let down before it goes, or its loss would be a blow.
  void unconfine(Context<dim>& context, StageSupervisor& supervisor) {
    dem::Specimen<dim>& specimen = context.specimen();
    if (specimen.membrane.exists() && !specimen.bonds.empty()) {
      rest_.pressure = specimen.membrane.pressure / 20;
      rest_.tolerance = std::max(rest_.tolerance, 0.01);
      consolidate(context, supervisor);
    }
    width_before_baring_ = measured_width(context);
    try {
      dem::bare_sides(specimen,
                      plates_ == "smooth" ? dem::PlatenKind::smooth : dem::PlatenKind::frictional);
    } catch (const std::invalid_argument& error) {
      context.keys().fail("confining_pressure", error.what());
    }
  }

  /// Returns the confining pressure, once the specimen is under it.
  double confine(Context<dim>& context, StageSupervisor& supervisor) {
    dem::Specimen<dim>& specimen = context.specimen();
    if (!specimen.walls.empty()) dem::adopt_walls(specimen);
    const bool bare = dem::is_unconfined(specimen);
    if (pressure_ ? *pressure_ == 0 : bare && !specimen.bonds.empty()) {
      unconfine(context, supervisor);
      return 0;
    }
    if (bare && !specimen.platens.empty()) {
      context.keys().fail("confining_pressure", sides_are_bare);
    }
    try {
      dem::require_testable(specimen);
    } catch (const std::invalid_argument& error) {
      context.keys().fail("", error.what());
    }
    const double present = dem::read_gauges(specimen, dem::find_network(specimen)).lateral_stress;
    rest_.pressure = pressure_.value_or(present);
    if (!(rest_.pressure > 0)) {
      context.keys().fail("confining_pressure", "is needed, as the specimen has no stress");
    }
    if (context.resumed() != nullptr || std::abs(present / rest_.pressure - 1) > 0.01) {
      consolidate(context, supervisor);
    }
    return rest_.pressure;
  }

  void record_start(Context<dim>& context) const {
    const dem::Specimen<dim>& specimen = context.specimen();
    context.record().results = {
        {"confining_pressure", test_.confining_pressure},
        {"height", dem::height_of(specimen)},
        {"width", width_before_baring_.value_or(dem::width_of(specimen))},
        {"section", dem::measure_of(specimen) * specimen.thickness() / dem::height_of(specimen)},
        {"strain_rate", strain_rate()},
        {"inertial_number", strain_rate() * inertial_time_}};
  }

  void load(Context<dim>& context, StageSupervisor& supervisor) const {
    dem::Specimen<dim>& specimen = context.specimen();
    postproc::Record& record = context.record();
    dem::Simulation<dim> simulation(specimen, &supervisor, "shearing");
    dem::TriaxialCourse test = dem::TriaxialCourse::begin(test_, specimen);
    const double cycle = test.planned_travel(1);
    postproc::TriaxialObserver<dim> log(record, specimen, simulation.state().budget, test,
                                        record_every_.value_or(cycle > 0 ? cycle / 200 : 5e-4));
    std::optional<postproc::DamageObserver<dim>> damage;
    if (simulation.is_resumed() ? context.resumed()->contains("shearing.bonds")
                                : breakable_bonds(context) > 0) {
      damage.emplace(
          record, specimen, [&] { simulation.current_specimen(); }, test);
    }
    if (!simulation.is_resumed()) log.start();
    if (!simulation.is_resumed() && damage) damage->start();
    dem::Pace pace{.drag = drag_, .quasi_static = quasi_static_};
    if (pace.quasi_static)
      pace.quasi_static->stress = std::pow(dem::inertial_time(specimen, 1.0) / inertial_time_, 2);
    const dem::Stopwatch clock;
    const double first_step = simulation.steps();
    const auto shear = [&] {
      dem::run_triaxial(
          simulation, test,
          {.pace = pace,
           .observers = {
               pace_observer(record, simulation, [&] { return test.travel; }),
               damage ? damage->observer() : dem::Observer(), log.observer(simulation),
               frames_every(context, simulation, frame_every_, [&] { return test.travel; })}});
    };
    try {
      run_and_review(context, shear, [&] {
        return postproc::triaxial_lapses(context.record(), test_,
                                         specimen.membrane.exists()
                                             ? std::optional(dem::membrane_stress(specimen))
                                             : std::nullopt);
      });
    } catch (const std::runtime_error&) {
      log.draw_curve();
      throw;
    }
    const double took = clock.seconds();
    context.timing("grain_steps_per_second",
                   (simulation.steps() - first_step) * specimen.grains.size() / took);
    log.finish();
    if (test_.constant_volume) report_liquefaction(context, test);
    if (damage) damage->finish(log.peak_time());
    context.record().add("steps", simulation.steps());
    add_sweep_results(context, simulation.state());
    add_stepping_results(context, simulation);
    if (simulation.is_quasi_static() && !simulation.governor().is_steady())
      review_rate(context, simulation, test);
    if (specimen.membrane.exists()) report_membrane(context, test.apparatus, took);
  }

  /// Records the mean rate, and warns if inertia may have carried the largest deviator.
  void review_rate(Context<dim>& context, const dem::Simulation<dim>& simulation,
                   const dem::TriaxialCourse& test) const {
    postproc::Record& record = context.record();
    const double rate = test.travel / simulation.governor().tally().time;
    for (postproc::Result& result : record.results) {
      if (result.key == "strain_rate") result.value = rate;
      if (result.key == "inertial_number") result.value = rate * inertial_time_;
    }
    const double largest = simulation.governor().tally().largest_unbalance;
    if (!test.liquefaction.happened() || largest < 3 * simulation.governor().aim()) return;
    context.assume(fmt::format(
        "The unbalance reached {:.2g} as the specimen liquefied, so its largest deviator may "
        "depend on the rate. With the key `unbalance`, the test slows down as far as that takes.",
        largest));
  }

  void report_liquefaction(Context<dim>& context, const dem::TriaxialCourse& test) const {
    if (!test.liquefaction.happened()) return;
    const std::string event = postproc::describe_liquefaction(test_, test.liquefaction);
    context.record().notes.push_back("The specimen " + event + ".");
    if (test.cut_short)
      context.warn("the test ended before its last target, as the specimen " + event);
  }

  static void report_membrane(Context<dim>& context, const dem::ApparatusState& state,
                              double seconds) {
    context.timing("membrane_share", state.upkeep_seconds / seconds);
    context.record().add("membrane_remakes", state.remakes);
    if (state.escaped_grains == 0) return;
    context.warn(fmt::format(
        "{} times a grain got wholly outside the membrane before it was caught again: lower the "
        "inertial number",
        state.escaped_grains));
  }

  dem::TriaxialSettings test_;
  dem::ConsolidationSettings rest_;
  std::vector<double> strains_;
  std::vector<PathEntry> path_;
  std::optional<double> pressure_;
  std::string drainage_ = "drained";
  double inertial_number_ = dim == 2 ? 2e-4 : 1e-3;
  std::optional<double> strain_rate_;
  double inertial_time_ = 0;  ///< s
  double drag_ = 0;
  SteppingKeys stepping_{{"inertial_number", "strain_rate", "drag", "break_tolerance"}, true};
  std::optional<dem::QuasiStatic> quasi_static_;
  std::string plates_ = "frictional";
  std::optional<double> stop_at_damage_;
  std::optional<bool> stop_at_liquefaction_;
  std::optional<double> width_before_baring_;  ///< m
  std::optional<double> record_every_;
  std::optional<double> frame_every_;
};

const RegisterStage<TriaxialStage> triaxial_stage(
    "triaxial", SpecimenUse::needs,
    "The biaxial or triaxial test along the last axis, on a periodic specimen, one from `cut`, or "
    "one between walls. [The triaxial test](triaxial.md) defines the columns of its table `curve`.",
    {{"confining_pressure", "Pa", "At the start"},
     {"height", "m", "At the start"},
     {"width", "m", "Mean width or diameter, at the start"},
     {"section", "m2", "Mean area that bears the axial force, at the start"},
     {"strain_rate", "1/s",
      "Axial, of true strain; where it follows the unbalance, the travel over the time"},
     {"inertial_number", "", "Of that rate, at the confining pressure"},
     {"steps", "", "Steps taken"},
     {"membrane_remakes", "", "Times that the membrane was made anew"},
     postproc::triaxial_results,
     postproc::damage_results,
     quasi_static_results,
     rigid_results});

}  // namespace
}  // namespace arenite::app
