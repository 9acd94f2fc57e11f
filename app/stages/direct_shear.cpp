#include <fmt/format.h>

#include "app/stages/common/held_controls.hpp"
#include "app/stages/common/procedure_stage.hpp"
#include "app/stages/common/resting.hpp"
#include "app/stages/common/stepping.hpp"
#include "app/stages/common/wall_motion_keys.hpp"
#include "dem/experiments/container/pressing.hpp"
#include "dem/experiments/container/shear_box.hpp"
#include "dem/experiments/packing/equilibration.hpp"
#include "postproc/deformation/shear_box_log.hpp"

namespace arenite::app {
namespace {

template <int dim>
class DirectShearStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("normal_stress", test_.normal_stress, "The lid's load over the box's section.")
        .unit("Pa")
        .positive()
        .required();
    keys.add("shear_strain", strain_,
             "The lower half's travel along x over the first height; negative goes back.")
        .by_default("");
    keys.add("displacement", test_.displacement, "In place of a strain.").unit("m").by_default("");
    keys.add("inertial_number", inertial_number_, "The speed over the height, times d √(ρ/σ).")
        .positive()
        .at_most(0.1);
    keys.add("speed", speed_, "In place of an inertial number.").unit("m/s").positive();
    keys.add(
            "density_scale", density_scale_,
            "Multiplies masses and divides gravity while shearing. At a given speed, the time step "
            "and the inertial number grow as its root.")
        .between(1, 1e30);
    stepping_.declare(keys);
    keys.add("lid", lid_, "An exact force at every step, a dead weight, or a PID.")
        .choices({"force", "weight", "pid"});
    keys.add("lid_mass", lid_mass_,
             "Of a dead weight; a steady force makes up the rest of the load.")
        .unit("kg")
        .positive()
        .by_default("the whole load, at 9.81 m/s2");
    declare_gains(keys, test_.gains);
    keys.add("lid_holds_frame", split_.lid_holds_frame,
             "The box's upper half is one body with the lid, and rises with it.");
    keys.add("gap", split_.gap, "Between the halves.").unit("m").at_least(0);
    keys.add("split", split_.level, "The height of the shear plane over the bed's.")
        .between(0.05, 0.95);
    keys.add("rows", test_.rows, "Of the curve; the stresses are means over each.")
        .between(10, 1e5);
    keys.add("frames", frames_, "For ParaView, after the first.").between(0, 1e5);
    keys.add_tables("reference", references_, "Ranges from elsewhere, to draw beside the curves.",
                    [](Keys& own, postproc::ShearReference& reference) {
                      own.add("label", reference.label, "For the legend.").required();
                      own.add("peak_stress_ratio", reference.peak_ratio, "The least and the most.");
                      own.add("dilation", reference.dilation, "Likewise, at the end.");
                    });
    declare_rest(keys, rest_);
  }

  void check(const Keys& keys, Plan& plan) override {
    keys.exactly_one_of({"shear_strain", "displacement"});
    keys.at_most_one_of({"inertial_number", "speed"});
    if (strain_ == 0 && test_.displacement == 0)
      keys.fail(keys.given("displacement") ? "displacement" : "shear_strain", "must not be zero");
    test_.lid = lid_ == "force"    ? dem::WallControl::force
                : lid_ == "weight" ? dem::WallControl::weight
                                   : dem::WallControl::pid;
    if (lid_ == "pid" && std::ranges::max(test_.gains) == 0)
      keys.fail("gains", "a PID needs one above zero");
    test_.scales_masses = stepping_.check(keys, plan).has_value();
    if (test_.scales_masses && lid_ != "force" && keys.given("stepping"))
      keys.fail("stepping", "needs lid = \"force\": a dead weight or a PID moves in true time");
    if (frames_ > test_.rows) keys.fail("frames", "must not be more than the rows");
    plan.memory = 1.2 * stepping_memory(dim, plan.grains);
    KnownSpecimen& known = plan.keep_specimen();
    known.close_container(keys);
    check_halves(keys, known.periodic[0] == true, known.split_box == true);
    known.split_box = true;
    known.bare_sides.reset();
    known.wall_names.reset();
  }

  void run(Context<dim>& context) override {
    dem::Specimen<dim>& specimen = context.specimen();
    StageSupervisor supervisor(context);
    if (!supervisor.state.resumes("shearing")) prepare(context, supervisor);
    supervisor.keep("height", height_).keep("places", places_);
    supervisor.keep("speed", test_.speed).keep("lid_mass", test_.lid_mass);
    if (strain_ != 0) test_.displacement = strain_ * height_;
    dem::Simulation<dim> simulation(specimen, &supervisor, "shearing");
    const auto add_row = [&](const dem::ShearRow& row, double rows_before, double rows) {
      postproc::add_shear_row(context.record(), row, height_);
      if (std::floor(frames_ * rows / test_.rows) > std::floor(frames_ * rows_before / test_.rows))
        write_frame(context, simulation);
    };
    run_and_review(
        context, [&] { dem::shear_box(simulation, test_, add_row); },
        [&] { return postproc::shear_box_lapses(context.record(), lid_remedy()); });
    add_stepping_results(context, simulation);
    dem::scale_density(specimen, 1 / density_scale_);
    postproc::Record& record = context.record();
    postproc::finish_shear_record(record, references_);
    record.add("energy_error", simulation.energy_error());
    record.add("steps", simulation.steps());
    add_sweep_results(context, simulation.state());
    add_pictures(record, specimen, places_);
  }

 private:
  /// Brings the grains to rest under the lid in a split box.
  void prepare(Context<dim>& context, StageSupervisor& supervisor) {
    dem::Specimen<dim>& specimen = context.specimen();
    const dem::PressingSettings pressing{.stresses = {test_.normal_stress}, .rest = rest_};
    if (context.resumed() == nullptr) {
      close_container_of(context);
      check_box(context);
    }
    if (!dem::is_split(specimen)) {
      dem::Simulation<dim> whole(specimen, &supervisor, "pressing");
      dem::press(whole, pressing);
      dem::split_box(specimen, split_, std::abs(travel(specimen)));
    }
    dem::Simulation<dim> halves(specimen, &supervisor, "seating");
    dem::press(halves, pressing);
    dem::scale_density(specimen, density_scale_);
    record_start(context);
  }

  [[nodiscard]] double travel(const dem::Specimen<dim>& specimen) const {
    return strain_ != 0 ? strain_ * dem::bed_height(specimen) : test_.displacement;
  }

  static void check_halves(const Keys& keys, bool periodic_along_x, bool is_split) {
    if (periodic_along_x) {
      keys.fail("",
                "a shear box needs walls at both ends along x: use `fill` with container = "
                "\"box\" or \"cylinder\", or else `simple_shear`");
    }
    for (const char* key : {"gap", "split", "lid_holds_frame"}) {
      if (keys.given(key) && is_split) keys.fail(key, "the box is split already");
    }
  }

  void check_box(Context<dim>& context) const {
    const dem::Specimen<dim>& specimen = context.specimen();
    const Keys& keys = context.keys();
    check_halves(keys, specimen.cell.periodic[0], dem::is_split(specimen));
    const double smallest =
        2 * std::ranges::min(specimen.grains, {}, &dem::Grain<dim>::radius).radius;
    if (split_.gap > 0.9 * smallest)
      keys.fail("gap", fmt::format("would let out grains of {:.3g} m", smallest));
    const dem::Section<dim> section = dem::section_of(specimen);
    const double length = (section.high - section.low)[0];
    if (std::abs(travel(specimen)) > length / 2) {
      keys.fail(strain_ != 0 ? "shear_strain" : "displacement",
                fmt::format("would move the box by over half its length of {:.3g} m", length));
    }
  }

  void record_start(Context<dim>& context) {
    const dem::Specimen<dim>& specimen = context.specimen();
    const double height = dem::bed_height(specimen);
    const double load =
        test_.normal_stress * dem::section_of(specimen).measure() * specimen.thickness();
    const double time = dem::inertial_time(specimen, test_.normal_stress);
    const double speed = speed_.value_or(inertial_number_ * height / time);
    const double inertial_number = speed / height * time;
    context.record().results = {
        {"normal_stress", test_.normal_stress},    {"height", height},
        {"void_ratio", dem::void_ratio(specimen)}, {"speed", speed},
        {"density_scale", density_scale_},         {"inertial_number", inertial_number}};
    if (inertial_number > 0.01) {
      context.warn(fmt::format("at an inertial number of {:.2g} the test is not quasi-static",
                               inertial_number));
    } else if (inertial_number < 1e-5) {
      context.warn(
          fmt::format("at an inertial number of {:.2g} the test takes very many steps; a "
                      "density_scale of {:.0e} would raise it to 0.001",
                      inertial_number, density_scale_ * std::pow(1e-3 / inertial_number, 2)));
    }
    postproc::add_shear_row(
        context.record(),
        {.normal_stress = test_.normal_stress, .plane_stress = NAN, .coordination = NAN}, height);
    if (frames_ > 0) context.write_frame();
    height_ = height;
    test_.speed = speed;
    test_.lid_mass = density_scale_ * lid_mass_.value_or(load / 9.81);
    places_.reserve(specimen.grains.size());
    for (const dem::Grain<dim>& grain : specimen.grains) places_.push_back(grain.position[0]);
  }

  [[nodiscard]] const char* lid_remedy() const {
    return lid_ == "weight" ? "lower the speed or lid_mass"
           : lid_ == "pid"  ? "change the gains, or take the exact lid"
                            : "lower the speed";
  }

  void add_pictures(postproc::Record& record, const dem::Specimen<dim>& specimen,
                    const std::vector<double>& places) const {
    postproc::GrainColours colours{
        postproc::scaled_axis("displacement along x", "m", test_.displacement)};
    colours.values.reserve(places.size());
    for (std::size_t i = 0; i < places.size(); ++i)
      colours.values.push_back(specimen.grains[i].position[0] - places[i]);
    postproc::add_grain_picture(record, specimen, colours);
    postproc::add_force_chains(record, specimen, dem::find_lazy_network(specimen));
  }

  dem::ShearSettings test_;
  double height_ = 0;           ///< m, at the start
  std::vector<double> places_;  ///< m along x, likewise
  dem::BoxSplit split_;
  dem::RestSettings rest_;
  double strain_ = 0;
  double inertial_number_ = 1e-3;
  std::optional<double> speed_;
  SteppingKeys stepping_{{"inertial_number", "speed", "density_scale"}, false};
  double density_scale_ = 1;
  std::string lid_ = "force";
  std::optional<double> lid_mass_;
  int frames_ = 0;
  std::vector<postproc::ShearReference> references_;
};

const RegisterStage<DirectShearStage> direct_shear_stage(
    "direct_shear", SpecimenUse::needs,
    "Splits a container into a shear box, loads its lid, and slides the lower half along x. [The "
    "direct shear test](direct-shear.md) defines the columns of its `curve`.",
    {postproc::shear_box_results,
     {"energy_error", "", "Energy unaccounted for, over the work"},
     {"steps", "", "Steps of shearing"},
     {"normal_stress", "Pa", "Set, over the first section"},
     {"height", "m", "At the start"},
     {"void_ratio", "", "At the start"},
     {"speed", "m/s", "Of the lower half"},
     {"density_scale", "", "On all masses while shearing"},
     {"inertial_number", "", "Over the whole height, with the scaled density"},
     quasi_static_results,
     rigid_results});

}  // namespace
}  // namespace arenite::app
