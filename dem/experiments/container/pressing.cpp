#include "dem/experiments/container/pressing.hpp"

#include <fmt/format.h>

#include "dem/contact/friction_share.hpp"
#include "dem/experiments/container/container.hpp"
#include "dem/walls/pressed_area.hpp"

namespace arenite::dem {
namespace {

/// The residual at which the load or the friction may change.
constexpr double near_rest = 0.02;

/// Raises or lowers the lid's stress to the target, and runs until the grains rest under it or the
/// bed is no higher than `lowest`.
template <int dim>
void press_to(Simulation<dim>& simulation, const PressingSettings& settings, PressingState& state,
              double tolerance, double lowest, const std::function<void(double)>& observe) {
  constexpr double increment = 1.07;
  Specimen<dim>& specimen = simulation.specimen();
  const std::vector<double>& stresses = settings.stresses;
  const double target = stresses[std::min<std::size_t>(state.reached, stresses.size() - 1)];
  const std::size_t number = specimen.platens[1].wall;
  Wall<dim>& lid = specimen.walls[number];
  double area = 0;
  double last = 0;  // the stress at which this leg ends, as its time step allows no more
  bool has_arrived = false;
  const auto begin_leg = [&](Pace& pace) {
    area = lid_area(specimen);
    last = std::clamp(target, state.stress / 3, 3 * state.stress);
    pace.stress = std::max(state.stress, last);
    lid.stress = 0;
    lid.control = WallControl::force;
    lid.force = state.stress * area;
  };
  const auto follow = [&] {
    if (!is_at_rest(simulation, state.stress == target ? tolerance : near_rest)) return;
    if (observe) observe(state.stress);
    has_arrived = state.stress == target;
    if (state.stress == last) return simulation.end_leg_early();
    state.stress = std::clamp(last, state.stress / increment, state.stress * increment);
    lid.force = state.stress * area;
  };
  const auto is_over = [&] { return has_arrived || bed_height(specimen) <= lowest; };
  const double share = state.compacted != 0 ? 1 : state.friction_share;
  simulation.run(
      {.pace = {.to_rest = true},
       .controls = {during_each_leg<FrictionShare<dim>>(specimen, share),
                    {.begin_leg = begin_leg,
                     .follow = follow,
                     .end_leg = [&] { fit_cell_to_bed(specimen); },
                     .miss =
                         [&] {
                           return std::abs(simulation.sample().wall_pushes[number] / lid.force - 1);
                         }}},
       .stops = {{.before_leg = is_over, .after_stride = is_over},
                 step_limit(simulation, {tolerance, settings.rest.step_limit})},
       .progress = [&] { return state.reached / static_cast<double>(stresses.size() + 1); }});
}

/// Lowers the friction until the bed is dense enough.
template <int dim>
void compact_bed(Simulation<dim>& simulation, const PressingSettings& settings,
                 PressingState& state, double tolerance, double wanted,
                 const std::function<void(double)>& observe) {
  Specimen<dim>& specimen = simulation.specimen();
  const double lowest = (1 + wanted) * specimen.solid_measure() / section_of(specimen).measure();
  for (double& share = state.friction_share;; share = share < 0.005 ? 0 : 0.8 * share) {
    press_to(simulation, settings, state, std::max(tolerance, share > 0 ? 0.003 : 0), lowest,
             observe);
    if (void_ratio(specimen) <= wanted + 1e-12) break;
    if (share > 0) continue;
    throw std::runtime_error(fmt::format(
        "a void ratio of {:.4g} is out of reach: without any friction the grains rest at {:.4g}. "
        "Tapping or a preload may pack them closer",
        wanted, void_ratio(specimen)));
  }
  state.compacted = 1;
  stop_free_grains(specimen);
}

}  // namespace

template <int dim>
double lid_area(const Specimen<dim>& specimen) {
  const Wall<dim>& lid = specimen.walls[specimen.platens[1].wall];
  if (lid.shape != WallShape::plane && !is_split(specimen)) return pressed_area(specimen, lid);
  return section_of(specimen).measure() * specimen.thickness();
}

template <int dim>
double press(Simulation<dim>& simulation, const PressingSettings& settings,
             const std::function<void(double)>& observe) {
  Specimen<dim>& specimen = simulation.specimen();
  PressingState state{.friction_share = settings.friction_share};
  Kept kept = simulation.keep();
  kept.add("stress", state.stress).add("reached", state.reached);
  kept.add("friction_share", state.friction_share).add("compacted", state.compacted);
  const std::size_t lid = specimen.platens[1].wall;
  if (state.stress == 0) {
    // A lid that bears a load starts from it.
    const double borne = wall_forces_of(specimen, find_network(specimen).wall_contacts)[lid].push /
                         lid_area(specimen);
    state.stress = borne > 1e-6 * settings.stresses.at(0) ? borne : settings.stresses[0];
  }
  const double tolerance = rest_tolerance(specimen, settings.rest.tolerance);
  const std::size_t on_the_way = settings.stresses.size() - (settings.void_ratio ? 0 : 1);
  for (; state.reached < on_the_way; ++state.reached)
    press_to(simulation, settings, state, std::max(tolerance, 0.003), 0, observe);
  if (settings.void_ratio && state.compacted == 0)
    compact_bed(simulation, settings, state, tolerance, *settings.void_ratio, observe);
  press_to(simulation, settings, state, tolerance, 0, observe);
  stop_free_grains(specimen);
  specimen.walls[lid].advance = 0;
  return state.friction_share;
}

template double lid_area(const Specimen<2>&);
template double lid_area(const Specimen<3>&);
template double press(Simulation<2>&, const PressingSettings&, const std::function<void(double)>&);
template double press(Simulation<3>&, const PressingSettings&, const std::function<void(double)>&);

}  // namespace arenite::dem
