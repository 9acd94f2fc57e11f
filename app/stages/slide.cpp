#include "app/stages/common/polyline_keys.hpp"
#include "app/stages/common/procedure_stage.hpp"
#include "app/stages/common/resting.hpp"
#include "app/stages/common/wall_keys.hpp"
#include "dem/neighbours/bounds.hpp"
#include "postproc/slope/slide_log.hpp"

namespace arenite::app {
namespace {

constexpr const char* no_gravity_to_slide =
    "needs a specimen under gravity: make one with `slope` or `fill`, or give an earlier `evolve` "
    "a gravity";

struct WeakeningKeys {
  std::string boundary;
  dem::Weakening weakening;

  static void declare(Keys& keys, WeakeningKeys& item) {
    dem::Weakening& weakening = item.weakening;
    keys.add("boundary", item.boundary, "Its name.").required();
    keys.add("slip", weakening.slip, "A grain that has moved this far meets the new values.")
        .unit("m")
        .at_least(0)
        .required();
    keys.add("from_slip", weakening.from_slip, "From here they change evenly, in eight steps.")
        .unit("m")
        .at_least(0)
        .by_default("they jump");
    keys.add("friction", weakening.friction, "The new one.").at_least(0).by_default("as it was");
    keys.add("adhesion", weakening.adhesion, "The new one.")
        .unit("N/m")
        .at_least(0)
        .by_default("as it was");
  }

  static void check(Keys& keys, WeakeningKeys& item) {
    if (!keys.given("friction") && !keys.given("adhesion"))
      keys.fail("friction", "or an adhesion is needed");
    if (item.weakening.from_slip >= item.weakening.slip)
      keys.fail("from_slip", "must be less than slip");
  }
};

void refuse_without(const Keys& keys, const std::string& needed,
                    std::initializer_list<const char*> names) {
  for (const char* name : names) {
    if (keys.given(name) && !keys.given(needed)) keys.fail(name, "goes with " + needed + " only");
  }
}

template <int dim>
class SlideStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("duration", settings_.duration,
             "At most. The stage ends sooner once the triggers are over and the slope rests.")
        .unit("s")
        .positive()
        .required();
    declare_water(keys);
    keys.add_tables("weakening", weakenings_, "How boundaries lose their strength with slip.",
                    WeakeningKeys::declare, WeakeningKeys::check);
    declare_shaking(keys);
    declare_erosion(keys);
    declare_onset(keys);
    keys.add("frame_interval", frame_interval_, "Between frames for ParaView.")
        .unit("s")
        .positive()
        .by_default("no frames");
  }

  void check(const Keys& keys, Plan& plan) override {
    refuse_without(keys, "water_height",
                   {"water_table", "water_file", "water_boundary", "water_start", "water_rate",
                    "water_density", "water_drop_distance"});
    if (keys.given("water_height"))
      keys.exactly_one_of({"water_table", "water_file", "water_boundary"});
    if (const dem::Polyline line = water_line_.read(keys); !line.empty())
      settings_.water.base.emplace(line);
    if (keys.given("water_boundary"))
      check_wall_name(keys, plan, "water_boundary", water_boundary_);
    for (const WeakeningKeys& item : weakenings_)
      check_wall_name(keys, plan, "weakening", item.boundary);
    check_erosion(keys);
    refuse_without(keys, "accelerogram",
                   {"acceleration_unit", "acceleration_column", "vertical_column", "time_column",
                    "record_step", "shaking_scale", "shaking_direction", "shaking_start"});
    if (keys.given("accelerogram")) read_shaking(keys);
    plan.memory = 2 * stepping_memory(dim, plan.grains);
    if (plan.keep_specimen().gravity == false) keys.fail("", no_gravity_to_slide);
  }

  void run(Context<dim>& context) override {
    dem::Specimen<dim>& specimen = context.specimen();
    if (specimen.gravity.isZero(0)) context.keys().fail("", no_gravity_to_slide);
    find_boundaries(context.keys(), specimen);
    // Erosion changes the mean diameter, so a resumed stage takes the first.
    double diameter = specimen.mean_diameter();
    StageSupervisor supervisor(context);
    supervisor.keep("diameter", diameter);
    const double speed = std::sqrt(specimen.gravity.norm() * diameter);
    settings_.water.rate = water_rate_.value_or(0.02 * speed);
    settings_.erosion.speed = erosion_speed_.value_or(0.05 * speed);
    settings_.rest_speed = rest_speed_.value_or(0.005 * speed);
    settings_.onset_distance = onset_distance_.value_or(diameter);
    dem::Simulation<dim> simulation(specimen, &supervisor, "sliding");
    dem::SlideCourse<dim> slide{settings_};
    const auto add_row = [&] {
      postproc::log_slide_leg(context.record(), specimen, slide, simulation.state());
    };
    dem::run_slide(simulation, slide,
                   {{.end_leg = add_row}, frames_every(context, simulation, frame_interval_, [&] {
                      return slide.state.time;
                    })});
    postproc::finish_slide_log(context.record(), specimen, slide, simulation.state());
    add_sweep_results(context, simulation.state());
    warn_of_the_end(context, slide);
  }

 private:
  void declare_water(Keys& keys) {
    dem::WaterTable& water = settings_.water;
    keys.add("water_height", water.end, "To which the water table moves, along its normal.")
        .unit("m")
        .by_default("no water");
    keys.add("water_boundary", water_boundary_, "The boundary from which that height counts.");
    water_line_.declare(keys, "water_table", "water_file", "Or else the table at no height.");
    keys.add("water_start", water.start, "Its height at first.").unit("m");
    keys.add("water_rate", water_rate_, "Its speed.")
        .unit("m/s")
        .positive()
        .by_default("0.02 √(g d)");
    keys.add("water_density", water.density, "Of the pore fluid.").unit("kg/m3").positive();
    keys.add("water_drop_distance", water.drop_distance,
             "A grain that has moved this far no longer feels the water.")
        .unit("m")
        .positive()
        .by_default("no limit");
  }

  void declare_shaking(Keys& keys) {
    const std::string told = "told from the header";
    keys.add("accelerogram", accelerogram_,
             "The ground's acceleration: a table, or a PEER record in the AT2 form.");
    keys.add("acceleration_unit", table_.acceleration_unit,
             R"(Where the header gives none: "g", "m/s2", "gal" and the like.)")
        .by_default("the header's");
    keys.add("acceleration_column", table_.acceleration_column,
             "A heading, or a place as in \"2\".")
        .by_default(told);
    keys.add("vertical_column", table_.vertical_column, "Likewise, of a part that acts upwards.")
        .by_default("none");
    keys.add("time_column", table_.time_column, "Likewise; in seconds, unless it has a unit.")
        .by_default(told);
    keys.add("record_step", table_.record_step, "In place of times: from one row to the next.")
        .unit("s")
        .positive();
    keys.add("shaking_scale", shaking_scale_, "Multiplies the record.").between(-1e6, 1e6);
    keys.add("shaking_direction", shaking_direction_,
             "In which a positive value moves the ground.");
    keys.add("shaking_start", shaking_start_, "When the record begins.").unit("s").at_least(0);
  }

  void declare_erosion(Keys& keys) {
    keys.add("erosion_window", window_,
             "Takes away the grains whose centres it covers: two opposite corners of a box, or "
             "those of a polygon, as x and elevation.")
        .unit("m");
    keys.add("erosion_path", settings_.erosion.path, "How far it moves, in x and in elevation.")
        .unit("m");
    keys.add("erosion_speed", erosion_speed_, "Along that path.")
        .unit("m/s")
        .positive()
        .by_default("0.05 √(g d)");
  }

  void declare_onset(Keys& keys) {
    keys.add("waits", settings_.waits,
             "The water and the window stand still while the slope moves, and stop at the onset.");
    keys.add("onset_share", settings_.onset_share,
             "The onset is when this share of the mass has moved onset_distance.")
        .positive()
        .below(1);
    keys.add("onset_distance", onset_distance_, "See onset_share.")
        .unit("m")
        .positive()
        .by_default("a mean diameter");
    keys.add("rest_speed", rest_speed_,
             "The slope moves while that share is faster, and rests while under a tenth of it is.")
        .unit("m/s")
        .positive()
        .by_default("0.005 √(g d)");
    keys.add("stop_at_onset", settings_.stops_at_onset, "Whether the stage ends there.");
  }

  void check_erosion(const Keys& keys) {
    refuse_without(keys, "erosion_window", {"erosion_path", "erosion_speed"});
    dem::Polyline& corners = settings_.erosion.corners;
    corners = window_;
    if (window_.size() == 2) {
      corners = {
          window_[0], {window_[1][0], window_[0][1]}, window_[1], {window_[0][0], window_[1][1]}};
    }
    dem::Bounds<2> box;
    for (const dem::Vector<2>& corner : corners) box.add(corner);
    if (keys.given("erosion_window") && !((box.high - box.low).minCoeff() > 0))
      keys.fail("erosion_window", "must enclose an area");
  }

  void read_shaking(const Keys& keys) {
    keys.at_most_one_of({"time_column", "record_step"});
    if (shaking_direction_.isZero(0)) keys.fail("shaking_direction", "must not be zero");
    table_.decimal = water_line_.decimal();
    io::Accelerogram record;
    try {
      record = io::read_accelerogram(accelerogram_, table_);
    } catch (const std::invalid_argument& error) {
      keys.fail("accelerogram", error.what());
    }
    if (keys.given("vertical_column") && record.vertical.empty())
      keys.fail("vertical_column", "a PEER record has only one component");
    record.vertical.resize(record.times.size());
    dem::Shaking<dim>& shaking = settings_.shaking;
    shaking.times = record.times;
    shaking.accelerations.resize(record.times.size());
    for (std::size_t k = 0; k < record.times.size(); ++k) {
      shaking.times[k] += shaking_start_;
      shaking.accelerations[k] =
          shaking_scale_ * (record.main[k] * shaking_direction_.normalized() +
                            record.vertical[k] * dem::Vector<dim>::Unit(dim - 1));
    }
  }

  void find_boundaries(const Keys& keys, const dem::Specimen<dim>& specimen) {
    if (keys.given("water_boundary")) {
      const auto& wall =
          specimen.walls[find_wall(keys, specimen, "water_boundary", water_boundary_)];
      try {
        settings_.water.base.emplace(wall);
      } catch (const std::invalid_argument& error) {
        keys.fail("water_boundary", error.what());
      }
    }
    settings_.weakenings.clear();
    for (WeakeningKeys& item : weakenings_) {
      item.weakening.wall = static_cast<int>(find_wall(keys, specimen, "weakening", item.boundary));
      settings_.weakenings.push_back(item.weakening);
    }
    std::ranges::stable_sort(settings_.weakenings, {}, &dem::Weakening::slip);
  }

  void warn_of_the_end(Context<dim>& context, const dem::SlideCourse<dim>& slide) const {
    const dem::SlideState& state = slide.state;
    if (state.emptied != 0) {
      context.warn("the stage ended early, as no grain would have been left");
    } else if (settings_.stops_at_onset && state.failed != 0) {
      return;
    } else if (!slide.triggers_are_over()) {
      context.warn("time ran out before the triggers were over: raise duration");
    } else if (!slide.is_at_rest()) {
      context.warn("the slope still moves at the end: raise duration");
    }
    if (state.lost_mass > 0.01 * context.specimen().total_mass()) {
      context.warn(
          "over 1 % of the mass fell off the boundaries, and is missing from the run-out: make "
          "them longer");
    }
  }

  dem::SlideSettings<dim> settings_;
  PolylineKeys water_line_;
  std::string water_boundary_;
  std::vector<WeakeningKeys> weakenings_;
  std::filesystem::path accelerogram_;
  io::AccelerogramSettings table_;
  double shaking_scale_ = 1;
  double shaking_start_ = 0;
  dem::Vector<dim> shaking_direction_ = dem::Vector<dim>::Unit(0);
  dem::Polyline window_;
  std::optional<double> water_rate_, erosion_speed_, rest_speed_, onset_distance_, frame_interval_;
};

const RegisterStage<SlideStage> slide_stage(
    "slide", SpecimenUse::needs,
    "Runs a slope under any mix of a rising water table, weakening boundaries, shaking and "
    "erosion: see [Slopes](slopes.md). Curve: `history`.",
    {postproc::slide_results, rigid_results});

}  // namespace
}  // namespace arenite::app
