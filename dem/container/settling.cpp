#include "dem/container/settling.hpp"

#include <numbers>

#include "dem/contact/friction_share.hpp"
#include "dem/container/container.hpp"
#include "dem/container/scattering.hpp"
#include "dem/packing/equilibration.hpp"
#include "dem/walls/shapes.hpp"

namespace arenite::dem {
namespace {

/// The residual at which gravity may be lowered further.
constexpr double roughly_at_rest = 0.05;

/// Multiplies a specimen's gravity while it lives.
template <int dim>
class HeavierGrains {
 public:
  HeavierGrains(Specimen<dim>& specimen, double scale)
      : specimen_(specimen), gravity_(specimen.gravity) {
    specimen.gravity *= scale;
  }
  ~HeavierGrains() { specimen_.gravity = gravity_; }
  HeavierGrains(const HeavierGrains&) = delete;
  HeavierGrains& operator=(const HeavierGrains&) = delete;

 private:
  Specimen<dim>& specimen_;
  Vector<dim> gravity_;
};

/// s in which a grain falls through the whole scene.
template <int dim>
double falling_time(const Specimen<dim>& specimen) {
  const Bounds<dim> scene = scene_bounds(specimen);
  return std::sqrt(2 * (scene.high - scene.low).dot(specimen.gravity.cwiseAbs())) /
         specimen.gravity.norm();
}

template <int dim>
Bounds<dim> region_above_bed(const Specimen<dim>& specimen, const std::vector<double>& radii) {
  const Section<dim> section = section_of(specimen);
  double level = specimen.cell.origin[dim - 1];
  for (const Grain<dim>& grain : specimen.grains)
    level = std::max(level, grain.position[dim - 1] + grain.radius);
  double solid = 0;
  for (const double radius : radii)
    solid += (dim == 2 ? 1 : 4.0 / 3) * std::numbers::pi * std::pow(radius, dim);
  // Centres keep clear of the sides, which counts in a narrow container.
  Section<dim> inner = section;
  const double largest = std::ranges::max(radii);
  inner.high = (section.high.array() - largest).max(section.low.array() + largest);
  Bounds<dim> region;
  region.low << section.low, level;
  region.high << section.high,
      level + 2 * largest + solid / (scattered_fraction<dim> * inner.measure());
  return region;
}

}  // namespace

template <int dim>
bool Settling<dim>::advance(Specimen<dim>& specimen) {
  SettlingState& state = this->state_;
  if (state.rounds >= settings_.rounds) return come_to_rest(specimen, settings_.rest.tolerance);
  if (state.easing == 0) {
    go_on_with_round(specimen);
    if (state.under_way != 0) return false;
    state.easings = 0;
    state.easing = settings_.eases_each_round && settings_.gravity_scale > 1 ? 1 : 0;
  }
  if (state.easing != 0 && !come_to_rest(specimen, roughly_at_rest)) return false;
  state.easing = 0;
  if (observe_(static_cast<int>(++state.rounds))) state.rounds = settings_.rounds;
  return false;
}

template <int dim>
void Settling<dim>::go_on_with_round(Specimen<dim>& specimen) {
  SettlingState& state = this->state_;
  const HeavierGrains<dim> heavier(specimen, settings_.gravity_scale);
  const FrictionShare<dim> friction(specimen, settings_.friction_share);
  if (state.under_way == 0) {
    state.earliest_end = specimen.time + disturb_(specimen, static_cast<int>(state.rounds));
    // Grains that lose no energy would bounce or roll for ever.
    state.latest_end = state.earliest_end + 6 * falling_time(specimen);
    state.under_way = 1;
  }
  // Enough to lift every grain by a hundredth of its size.
  const double calm =
      0.01 * specimen.total_mass() * specimen.gravity.norm() * specimen.mean_diameter();
  const int strides = this->mover_->begin_leg(specimen, {}).strides;
  for (int stride = 0; stride < strides && state.under_way != 0; ++stride) {
    const double energy = this->mover_->stride().translation_energy;
    if (specimen.time > (energy < calm ? state.earliest_end : state.latest_end))
      state.under_way = 0;
  }
  this->mover_->end_leg();
  if (this->steps() < settings_.rest.step_limit) return;
  throw std::runtime_error(
      "the grains are still settling at the step limit: raise gravity_scale or step_limit");
}

template <int dim>
bool Settling<dim>::come_to_rest(Specimen<dim>& specimen, double last_tolerance) {
  SettlingState& state = this->state_;
  const double scale = std::max(settings_.gravity_scale / std::pow(3.0, state.easings), 1.0);
  const double tolerance = rest_tolerance(specimen, scale > 1 ? roughly_at_rest : last_tolerance);
  const HeavierGrains<dim> heavier(specimen, scale);
  const FrictionShare<dim> friction(specimen, settings_.friction_share);
  const RestGauge<dim> gauge(specimen);
  double residual = HUGE_VAL;
  const int strides = this->mover_->begin_leg(specimen, {.to_rest = true}).strides;
  for (int stride = 0; stride < strides && !(residual < tolerance); ++stride)
    residual = gauge.residual(this->mover_->stride());
  this->mover_->end_leg();
  if (!(residual < tolerance)) {
    settings_.rest.check_steps(this->steps(), residual);
    return false;
  }
  ++state.easings;
  stop_free_grains(specimen);
  return scale == 1;
}

template <int dim>
double Pouring<dim>::operator()(Specimen<dim>& specimen, int layer) const {
  std::vector<double> radii;
  radii.reserve(grains / layers + 1);
  for (std::size_t rank = layer; rank < grains; rank += layers)
    radii.push_back(sizes.radius_at(rank, grains));
  const Bounds<dim> box = region ? *region : region_above_bed(specimen, radii);
  // The cell holds all that falls, so that steps are chosen for the whole drop.
  widen_cell(specimen.cell, box);
  scatter_grains(specimen, radii, material, box, seed);
  return falling_time(specimen);
}

template <int dim>
double Tapping<dim>::operator()(Specimen<dim>& specimen, int tap) const {
  constexpr int points = 32;
  const double gravity = specimen.gravity.norm();
  const double rate = std::sqrt(2 * intensity * gravity / amplitude);
  const double speed = rate * amplitude / 2;
  for (Wall<dim>& wall : specimen.walls) {
    if (wall.control != WallControl::none) continue;
    wall.start_time = specimen.time;
    wall.schedule_times.clear();
    wall.schedule_velocities.clear();
    for (int point = 0; point <= points; ++point) {
      const double phase = 2 * std::numbers::pi * point / points;
      wall.schedule_times.push_back(phase / rate);
      wall.schedule_velocities.push_back(speed * std::sin(phase) *
                                         directions[tap % directions.size()]);
    }
  }
  return 2 * std::numbers::pi / rate + 2 * speed / gravity;
}

template class Settling<2>;
template class Settling<3>;
template struct Pouring<2>;
template struct Pouring<3>;
template struct Tapping<2>;
template struct Tapping<3>;

}  // namespace arenite::dem
