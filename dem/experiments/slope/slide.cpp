#include "dem/experiments/slope/slide.hpp"

#include <algorithm>

#include "dem/experiments/slope/materials.hpp"
#include "dem/experiments/slope/stepping.hpp"
#include "dem/specimen/removal.hpp"
#include "dem/walls/shapes.hpp"

namespace arenite::dem {
namespace {

/// Those in the window, and those that have fallen below every boundary.
template <int dim>
void erode(Specimen<dim>& specimen, SlideCourse<dim>& course) {
  SlideState& state = course.state;
  const ErosionWindow& window = course.settings.erosion;
  const bool erodes = !window.corners.empty() && state.erosion_is_over == 0;
  const bool is_open =
      !specimen.cell.periodic[dim - 1] && std::ranges::none_of(specimen.walls, is_endless<dim>);
  const double bottom =
      is_open ? scene_bounds(specimen).low[dim - 1] - 10 * specimen.largest_radius() : -HUGE_VAL;
  std::vector<bool> kept(course.moves.size(), true);
  for (std::size_t i = 0; i < kept.size(); ++i) {
    const Grain<dim>& grain = specimen.grains[i];
    const bool eroded =
        erodes && window.covers(in_section<dim>(grain.position), state.trigger_time);
    if (!eroded && grain.position[dim - 1] >= bottom) continue;
    kept[i] = false;
    (eroded ? state.eroded_mass : state.lost_mass) += grain.mass;
  }
  if (state.trigger_time >= window.duration()) state.erosion_is_over = 1;
  const auto count = static_cast<std::size_t>(std::count(kept.begin(), kept.end(), true));
  if (count == 0) state.emptied = 1;
  if (count == 0 || count == kept.size()) return;
  keep_grains(specimen, kept);
  for (std::size_t i = 0, place = 0; i < kept.size(); ++i) {
    if (kept[i]) course.moves[place++] = course.moves[i];
  }
  course.moves.resize(count);
}

/// The water, the window and the weakening change only between legs.
template <int dim>
double slide_leg_time(const Specimen<dim>& specimen, const SlideCourse<dim>& course) {
  const SlideState& state = course.state;
  double time = std::min(grain_fall_time(specimen) / 2, course.settings.duration - state.time);
  if (course.settings.waits && state.failed != 0) return time;
  if (state.trigger_time < course.settings.water.duration())
    time = std::min(time, course.settings.water.duration() / 100);
  if (state.trigger_time < course.settings.erosion.duration())
    time = std::min(time, specimen.mean_diameter() / (4 * course.settings.erosion.speed));
  return time;
}

template <int dim>
void measure_moves(const Specimen<dim>& specimen, const std::vector<Vector<dim>>& before,
                   SlideCourse<dim>& course) {
  const SlideLeg<dim>& leg = course.leg;
  SlideState& state = course.state;
  const Periodicity<dim> periodicity(specimen.cell);
  const double mass = specimen.total_mass();
  Vector<dim> centre_move = Vector<dim>::Zero();
  double mean_speed = 0;
  double moved_speed = 0;
  state.moving_share = state.moved_share = state.grain_speed = 0;
  for (std::size_t i = 0; i < course.moves.size(); ++i) {
    const Vector<dim> move = periodicity.nearest(specimen.grains[i].position - before[i]);
    const double share = specimen.grains[i].mass / mass;
    const double speed = move.norm() / leg.duration;
    course.moves[i] += move;
    centre_move += share * course.moves[i];
    mean_speed += share * speed;
    state.grain_speed = std::max(state.grain_speed, speed);
    if (speed > course.settings.rest_speed) state.moving_share += share;
    if (course.moves[i].norm() <= course.settings.onset_distance) continue;
    state.moved_share += share;
    moved_speed += share * speed;
  }
  state.time += leg.duration;
  state.displacement = centre_move.norm();
  const bool slides = state.moved_share >= course.settings.onset_share;
  if (slides && state.failed == 0) {
    state.failed = 1;
    state.onset_time = state.time;
    state.onset_water_height = leg.water_height;
    state.onset_erosion = leg.erosion_distance;
    if (course.settings.waits) state.erosion_is_over = 1;
  }
  state.speed = slides ? moved_speed / state.moved_share : mean_speed;
  state.peak_grain_speed = std::max(state.peak_grain_speed, state.grain_speed);
  if (state.speed <= state.peak_speed) return;
  state.peak_speed = state.speed;
  state.peak_time = state.time;
}

/// Sets the water's and the earthquake's forces, and follows the grains from leg to leg.
template <int dim>
class SlideLoading {
 public:
  SlideLoading(Simulation<dim>& simulation, SlideCourse<dim>& course)
      : simulation_(simulation), specimen_(simulation.specimen()), course_(course) {}

  Control control() {
    return {.begin_leg = [this](Pace& pace) { begin_leg(pace); },
            .act = [this] { act(); },
            .follow = [this] { follow(); },
            .end_leg = [this] { end_leg(); },
            .keep = [this](Kept& kept) { course_.keep(kept); }};
  }

 private:
  [[nodiscard]] bool shakes() const { return state_.time < settings_.shaking.end(); }

  void begin_leg(Pace& pace) {
    before_.resize(course_.moves.size());
    std::ranges::transform(specimen_.grains, before_.begin(), &Grain<dim>::position);
    borrowed_.emplace(specimen_);
    specimen_.weakenings = settings_.weakenings;
    parallel_for(course_.moves.size(),
                 [&](std::size_t i) { specimen_.grains[i].slip = course_.moves[i].norm(); });
    pace.time_step = slope_time_step(specimen_, shakes() ? settings_.shaking.interval() : HUGE_VAL);
    pace.leg_time = slide_leg_time(specimen_, course_);
    const WaterTable& water = settings_.water;
    course_.leg = {
        .water_height = water.height_at(state_.trigger_time),
        .erosion_distance = settings_.erosion.distance_at(state_.trigger_time),
        .wall_forces = std::vector<Vector<dim>>(specimen_.walls.size(), Vector<dim>::Zero())};
    steady_.assign(course_.moves.size(), {});
    parallel_for(steady_.size(), [&](std::size_t i) {
      steady_[i].grain = static_cast<GrainIndex>(i);
      if (course_.moves[i].norm() > water.drop_distance.value_or(HUGE_VAL)) return;
      steady_[i].force = water.force_on(specimen_.grains[i], specimen_, course_.leg.water_height);
    });
    if (!shakes())
      std::erase_if(steady_, [](const AppliedForce<dim>& one) { return one.force.isZero(0); });
    strides_ = 0;
  }

  void act() {
    if (!shakes() && strides_ > 0) return;
    std::vector<AppliedForce<dim>> forces = steady_;
    if (shakes()) {
      const double now = state_.time + strides_ * simulation_.stride_time();
      const Vector<dim> ground =
          settings_.shaking.mean_between(now, now + simulation_.stride_time());
      parallel_for(forces.size(),
                   [&](std::size_t i) { forces[i].force -= specimen_.grains[i].mass * ground; });
    }
    simulation_.apply_forces(std::move(forces));
  }

  void follow() {
    course_.leg.duration = ++strides_ * simulation_.stride_time();
    std::vector<Vector<dim>>& forces = course_.leg.wall_forces;
    for (std::size_t wall = 0; wall < forces.size(); ++wall)
      forces[wall] += simulation_.sample().wall_forces[wall] / simulation_.leg_strides();
  }

  void end_leg() {
    borrowed_.reset();
    const bool were_over = course_.triggers_are_over();
    const double duration = course_.leg.duration;
    measure_moves(specimen_, before_, course_);
    if (!settings_.waits || (state_.failed == 0 && state_.moving_share < settings_.onset_share))
      state_.trigger_time += duration;
    state_.calm_time = were_over && course_.is_at_rest() ? state_.calm_time + duration : 0;
  }

  Simulation<dim>& simulation_;
  Specimen<dim>& specimen_;
  SlideCourse<dim>& course_;
  const SlideSettings<dim>& settings_ = course_.settings;
  SlideState& state_ = course_.state;
  std::optional<BorrowedMaterials<dim>> borrowed_;
  std::vector<Vector<dim>> before_;
  std::vector<AppliedForce<dim>> steady_;
  int strides_ = 0;
};

}  // namespace

template <int dim>
bool SlideCourse<dim>::triggers_are_over() const {
  const bool slow_ones = state.trigger_time >= settings.water.duration() &&
                         (settings.erosion.corners.empty() || state.erosion_is_over != 0);
  return state.time >= settings.shaking.end() &&
         (slow_ones || (settings.waits && state.failed != 0));
}

template <int dim>
void SlideCourse<dim>::keep(Kept& kept) {
  kept.add("moves", moves).add("time", state.time).add("trigger_time", state.trigger_time);
  kept.add("calm_time", state.calm_time).add("moving_share", state.moving_share);
  kept.add("moved_share", state.moved_share).add("displacement", state.displacement);
  kept.add("speed", state.speed).add("grain_speed", state.grain_speed);
  kept.add("failed", state.failed).add("onset_time", state.onset_time);
  kept.add("onset_water_height", state.onset_water_height)
      .add("onset_erosion", state.onset_erosion);
  kept.add("peak_speed", state.peak_speed).add("peak_time", state.peak_time);
  kept.add("peak_grain_speed", state.peak_grain_speed)
      .add("erosion_is_over", state.erosion_is_over);
  kept.add("eroded_mass", state.eroded_mass).add("lost_mass", state.lost_mass);
}

template <int dim>
void run_slide(Simulation<dim>& simulation, SlideCourse<dim>& course,
               const std::vector<Observer>& observers) {
  Specimen<dim>& specimen = simulation.specimen();
  const SlideSettings<dim>& settings = course.settings;
  const SlideState& state = course.state;
  course.moves.resize(specimen.grains.size(), Vector<dim>::Zero());
  const auto is_over = [&] {
    return state.time >= (1 - 1e-12) * settings.duration ||
           state.calm_time > 10 * grain_fall_time(specimen) ||
           (settings.stops_at_onset && state.failed != 0);
  };
  SlideLoading<dim> loading(simulation, course);
  simulation.run(
      {.controls = {loading.control()},
       .stops = {{.before_leg = [&] { return state.emptied != 0; }, .after_leg = is_over}},
       .observers = observers,
       .edits = {{.before_leg = [&](Pace&) { erode(specimen, course); }}},
       .progress = [&] { return state.time / settings.duration; }});
}

template struct SlideCourse<2>;
template struct SlideCourse<3>;
template void run_slide(Simulation<2>&, SlideCourse<2>&, const std::vector<Observer>&);
template void run_slide(Simulation<3>&, SlideCourse<3>&, const std::vector<Observer>&);

}  // namespace arenite::dem
