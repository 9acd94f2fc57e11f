#include "dem/experiments/container/settling.hpp"

#include <numbers>

#include "dem/contact/friction_share.hpp"
#include "dem/experiments/container/container.hpp"
#include "dem/experiments/container/scattering.hpp"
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

template <int dim>
Phase under_gravity(Specimen<dim>& specimen, double scale, const SettlingSettings& settings,
                    const SettlingState& state) {
  return {.controls = {during_each_leg<HeavierGrains<dim>>(specimen, scale),
                       during_each_leg<FrictionShare<dim>>(specimen, settings.friction_share)},
          .progress = [&] { return state.rounds / (settings.rounds + 1); }};
}

template <int dim>
void run_round(Simulation<dim>& simulation, const SettlingSettings& settings, SettlingState& state,
               const Disturbance<dim>& disturb) {
  Specimen<dim>& specimen = simulation.specimen();
  double calm = 0;
  const auto begin_leg = [&](Pace&) {
    if (std::exchange(state.under_way, 1) == 0) {
      state.earliest_end = specimen.time + disturb(specimen, static_cast<int>(state.rounds));
      // Grains that lose no energy would bounce or roll for ever.
      state.latest_end = state.earliest_end + 6 * falling_time(specimen);
    }
    // Enough to lift every grain by a hundredth of its size.
    calm = 0.01 * specimen.total_mass() * specimen.gravity.norm() * specimen.mean_diameter();
  };
  const auto is_calm = [&] {
    return specimen.time >
           (simulation.sample().translation_energy < calm ? state.earliest_end : state.latest_end);
  };
  const auto check_steps = [&] {
    if (simulation.steps() < settings.rest.step_limit) return false;
    throw std::runtime_error(
        "the grains are still settling at the step limit: raise gravity_scale or step_limit");
  };
  Phase phase = under_gravity(specimen, settings.gravity_scale, settings, state);
  phase.controls.push_back({.begin_leg = begin_leg});
  phase.stops = {{.after_stride = is_calm, .after_leg = check_steps}};
  simulation.run(phase);
  state.under_way = 0;
}

/// Lowers gravity to its own by thirds, with a rough rest at each.
template <int dim>
void ease_gravity(Simulation<dim>& simulation, const SettlingSettings& settings,
                  SettlingState& state, double last_tolerance) {
  for (double scale = HUGE_VAL; scale > 1; ++state.easings) {
    scale = std::max(settings.gravity_scale / std::pow(3.0, state.easings), 1.0);
    Phase phase = under_gravity(simulation.specimen(), scale, settings, state);
    phase.pace.to_rest = true;
    phase.stops = {at_rest(
        simulation, {scale > 1 ? roughly_at_rest : last_tolerance, settings.rest.step_limit})};
    simulation.run(phase);
    stop_free_grains(simulation.specimen());
  }
}

}  // namespace

template <int dim>
void settle(Simulation<dim>& simulation, const SettlingSettings& settings,
            const std::type_identity_t<Disturbance<dim>>& disturb,
            const std::function<bool(int rounds)>& is_enough) {
  SettlingState state;
  Kept kept = simulation.keep();
  kept.add("rounds", state.rounds).add("under_way", state.under_way);
  kept.add("earliest_end", state.earliest_end).add("latest_end", state.latest_end);
  kept.add("easings", state.easings).add("easing", state.easing);
  while (state.rounds < settings.rounds) {
    if (state.easing == 0) {
      run_round<dim>(simulation, settings, state, disturb);
      state.easings = 0;
      state.easing = settings.eases_each_round && settings.gravity_scale > 1 ? 1 : 0;
    }
    if (state.easing != 0) ease_gravity(simulation, settings, state, roughly_at_rest);
    state.easing = 0;
    ++state.rounds;
    if (is_enough && is_enough(static_cast<int>(state.rounds))) state.rounds = settings.rounds;
  }
  ease_gravity(simulation, settings, state, settings.rest.tolerance);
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

template void settle(Simulation<2>&, const SettlingSettings&, const Disturbance<2>&,
                     const std::function<bool(int)>&);
template void settle(Simulation<3>&, const SettlingSettings&, const Disturbance<3>&,
                     const std::function<bool(int)>&);
template struct Pouring<2>;
template struct Pouring<3>;
template struct Tapping<2>;
template struct Tapping<3>;

}  // namespace arenite::dem
