#include "dem/slope/slide.hpp"

#include <algorithm>

#include "dem/slope/stepping.hpp"
#include "dem/specimen/flat_values.hpp"
#include "dem/specimen/removal.hpp"
#include "dem/walls/shapes.hpp"

namespace arenite::dem {

template <int dim>
bool Slide<dim>::triggers_are_over() const {
  const SlideState& state = this->state_;
  const bool slow_ones = state.trigger_time >= settings_.water.duration() &&
                         (settings_.erosion.corners.empty() || state.erosion_is_over != 0);
  return state.time >= settings_.shaking.end() &&
         (slow_ones || (settings_.waits && state.failed != 0));
}

/// Those in the window, and those that have fallen below every boundary.
template <int dim>
void Slide<dim>::remove_grains(Specimen<dim>& specimen) {
  SlideState& state = this->state_;
  const ErosionWindow& window = settings_.erosion;
  const bool erodes = !window.corners.empty() && state.erosion_is_over == 0;
  const bool is_open =
      !specimen.cell.periodic[dim - 1] && std::ranges::none_of(specimen.walls, is_endless<dim>);
  const double bottom =
      is_open ? scene_bounds(specimen).low[dim - 1] - 10 * specimen.largest_radius() : -HUGE_VAL;
  std::vector<bool> kept(moves_.size(), true);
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
    if (kept[i]) moves_[place++] = moves_[i];
  }
  moves_.resize(count);
}

/// The water, the window and the weakening change only between legs.
template <int dim>
double Slide<dim>::leg_time(const Specimen<dim>& specimen) const {
  const SlideState& state = this->state_;
  double time = std::min(grain_fall_time(specimen) / 2, settings_.duration - state.time);
  if (settings_.waits && state.failed != 0) return time;
  if (state.trigger_time < settings_.water.duration())
    time = std::min(time, settings_.water.duration() / 100);
  if (state.trigger_time < settings_.erosion.duration())
    time = std::min(time, specimen.mean_diameter() / (4 * settings_.erosion.speed));
  return time;
}

template <int dim>
SlideLeg<dim> Slide<dim>::run_leg(Specimen<dim>& specimen) {
  const SlideState& state = this->state_;
  const Shaking<dim>& shaking = settings_.shaking;
  const BorrowedMaterials<dim> borrowed(specimen);
  specimen.weakenings = settings_.weakenings;
  parallel_for(moves_.size(), [&](std::size_t i) { specimen.grains[i].slip = moves_[i].norm(); });
  const bool shakes = state.time < shaking.end();
  fit_step_to_slope(specimen, shakes ? shaking.interval() : HUGE_VAL);
  SlideLeg<dim> leg{.water_height = settings_.water.height_at(state.trigger_time),
                    .erosion_distance = settings_.erosion.distance_at(state.trigger_time),
                    .wall_forces = {specimen.walls.size(), Vector<dim>::Zero()}};
  std::vector<AppliedForce<dim>> steady(moves_.size());
  parallel_for(steady.size(), [&](std::size_t i) {
    steady[i].grain = static_cast<GrainIndex>(i);
    if (moves_[i].norm() > settings_.water.drop_distance.value_or(HUGE_VAL)) return;
    steady[i].force = settings_.water.force_on(specimen.grains[i], specimen, leg.water_height);
  });

  const LegTiming timing = this->mover_->begin_leg(specimen, {});
  const auto strides = static_cast<int>(
      std::clamp<double>(std::ceil(leg_time(specimen) / timing.stride_time), 1, timing.strides));
  if (!shakes) {
    std::erase_if(steady, [](const AppliedForce<dim>& one) { return one.force.isZero(0); });
    this->mover_->set_applied_forces(steady);
  }
  for (int stride = 0; stride < strides; ++stride) {
    if (shakes) {
      const double now = state.time + stride * timing.stride_time;
      const Vector<dim> ground = shaking.mean_between(now, now + timing.stride_time);
      std::vector<AppliedForce<dim>> forces = steady;
      parallel_for(forces.size(),
                   [&](std::size_t i) { forces[i].force -= specimen.grains[i].mass * ground; });
      this->mover_->set_applied_forces(std::move(forces));
    }
    const Sample<dim>& sample = this->mover_->stride();
    for (std::size_t wall = 0; wall < leg.wall_forces.size(); ++wall)
      leg.wall_forces[wall] += sample.wall_forces[wall] / strides;
  }
  this->mover_->end_leg();
  leg.duration = strides * timing.stride_time;
  return leg;
}

template <int dim>
void Slide<dim>::measure(const Specimen<dim>& specimen, const std::vector<Vector<dim>>& before,
                         const SlideLeg<dim>& leg) {
  SlideState& state = this->state_;
  const Periodicity<dim> periodicity(specimen.cell);
  const double mass = specimen.total_mass();
  Vector<dim> centre_move = Vector<dim>::Zero();
  double mean_speed = 0;
  double moved_speed = 0;
  state.moving_share = state.moved_share = state.grain_speed = 0;
  for (std::size_t i = 0; i < moves_.size(); ++i) {
    const Vector<dim> move = periodicity.nearest(specimen.grains[i].position - before[i]);
    const double share = specimen.grains[i].mass / mass;
    const double speed = move.norm() / leg.duration;
    moves_[i] += move;
    centre_move += share * moves_[i];
    mean_speed += share * speed;
    state.grain_speed = std::max(state.grain_speed, speed);
    if (speed > settings_.rest_speed) state.moving_share += share;
    if (moves_[i].norm() <= settings_.onset_distance) continue;
    state.moved_share += share;
    moved_speed += share * speed;
  }
  state.time += leg.duration;
  state.displacement = centre_move.norm();
  const bool slides = state.moved_share >= settings_.onset_share;
  if (slides && state.failed == 0) {
    state.failed = 1;
    state.onset_time = state.time;
    state.onset_water_height = leg.water_height;
    state.onset_erosion = leg.erosion_distance;
    if (settings_.waits) state.erosion_is_over = 1;
  }
  state.speed = slides ? moved_speed / state.moved_share : mean_speed;
  state.peak_grain_speed = std::max(state.peak_grain_speed, state.grain_speed);
  if (state.speed <= state.peak_speed) return;
  state.peak_speed = state.speed;
  state.peak_time = state.time;
}

template <int dim>
bool Slide<dim>::advance(Specimen<dim>& specimen) {
  SlideState& state = this->state_;
  moves_.resize(specimen.grains.size(), Vector<dim>::Zero());
  remove_grains(specimen);
  if (state.emptied != 0) return true;
  std::vector<Vector<dim>> before(moves_.size());
  std::ranges::transform(specimen.grains, before.begin(), &Grain<dim>::position);
  const bool were_over = triggers_are_over();
  const SlideLeg<dim> leg = run_leg(specimen);
  measure(specimen, before, leg);
  if (!settings_.waits || (state.failed == 0 && state.moving_share < settings_.onset_share))
    state.trigger_time += leg.duration;
  state.calm_time = were_over && is_at_rest() ? state.calm_time + leg.duration : 0;
  observe_(*this, leg);
  return state.time >= (1 - 1e-12) * settings_.duration ||
         state.calm_time > 10 * grain_fall_time(specimen) ||
         (settings_.stops_at_onset && state.failed != 0);
}

template <int dim>
std::vector<double> Slide<dim>::to_numbers() const {
  std::vector<double> numbers = Procedure<dim, SlideState>::to_numbers();
  for (const Vector<dim>& move : moves_) append_flat(numbers, move);
  numbers.push_back(static_cast<double>(moves_.size()));
  return numbers;
}

template <int dim>
void Slide<dim>::restore(std::vector<double> numbers) {
  const double count = numbers.at(numbers.size() - 1);
  if (!(count >= 0 && dim * count < static_cast<double>(numbers.size())))
    throw std::runtime_error("a checkpoint is damaged");
  moves_.resize(static_cast<std::size_t>(count));
  const std::size_t first = numbers.size() - 1 - dim * moves_.size();
  for (std::size_t i = 0; i < moves_.size(); ++i) read_flat(moves_[i], &numbers[first + dim * i]);
  numbers.resize(first);
  Procedure<dim, SlideState>::restore(numbers);
}

template class Slide<2>;
template class Slide<3>;

}  // namespace arenite::dem
