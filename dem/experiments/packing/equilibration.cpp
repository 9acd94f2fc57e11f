#include "dem/experiments/packing/equilibration.hpp"

#include <stdexcept>

#include "dem/contact/friction_share.hpp"
#include "dem/simulation/controls.hpp"
#include "dem/step/engine.hpp"

namespace arenite::dem {
namespace {

/// The order is a stored format.
enum class WayToRest : std::uint8_t { loading, minimising, gripping };

template <int dim>
bool refuse_flow(const Tensor<dim>& strain) {
  if ((strain - strain.trace() / dim * Tensor<dim>::Identity()).cwiseAbs().maxCoeff() <= 0.4)
    return false;
  throw std::runtime_error(
      "the packing flows: it has been sheared by 40 % and still does not carry these stresses. "
      "Bring them closer together, or use more friction");
}

/// A guess from 0 to 1.
template <int dim>
double progress_to_rest(const Simulation<dim>& simulation, bool minimises, double tolerance) {
  if (!minimises) return std::min(simulation.state().strain.cwiseAbs().maxCoeff(), 0.2);
  const double decades = std::log(std::min(simulation.sample().residual + 1e-300, 0.01) / 0.01);
  return 0.2 + 0.8 * std::clamp(decades / std::log(std::min(tolerance, 1e-3) / 0.01), 0.0, 1.0);
}

}  // namespace

template <int dim>
double inertial_time(const Specimen<dim>& specimen, double pressure) {
  const double solid_volume = ordered_sum(specimen.grains.size(), 0.0, [&](std::size_t i) {
    return specimen.grain_volume(specimen.grains[i].radius);
  });
  return specimen.mean_diameter() * std::sqrt(specimen.total_mass() / solid_volume / pressure);
}

template <int dim>
bool equilibrate(Simulation<dim>& simulation, const EquilibrationSettings<dim>& settings) {
  Specimen<dim>& specimen = simulation.specimen();
  const RestSettings rest{rest_tolerance(specimen, settings.tolerance), settings.step_limit};
  CellControl<dim> cell = settings.cell;
  const double pressure = held_stress(cell);
  Pace pace{.stress = pressure,
            .stride_steps = specimen.is_rigid() ? 10 : 100,
            .leg_steps = leg_steps(specimen),
            .tracks_rotation = false,
            .keeps_budget = false};
  if (pressure > 0) {
    cell.largest_rate = settings.inertial_number / inertial_time(specimen, pressure);
    pace.speed = 2 * cell.largest_rate * specimen.largest_radius();
  }
  WayToRest way = pressure > 0 ? WayToRest::loading : WayToRest::minimising;
  Kept kept = simulation.keep();
  kept.add("phase", way);
  for (;; way = pace.to_rest ? WayToRest::gripping : WayToRest::minimising) {
    pace.to_rest = way != WayToRest::loading;
    const bool frictionless = settings.frictionless && way != WayToRest::gripping;
    const double aim = std::max(rest.tolerance, frictionless ? settings.friction_below : 0);
    // Among many grains, some avalanche always keeps FIRE going, and its heat hides the residual.
    const auto quench = [&](Pace&) {
      if (aim > rest.tolerance) simulation.state().downhill_steps = 0;
    };
    const auto arrives = [&] {
      return pace.to_rest ? is_at_rest(simulation, aim) : simulation.miss() < 0.02;
    };
    simulation.run(
        {.pace = pace,
         .controls = {{.begin_leg = quench},
                      during_each_leg<FrictionShare<dim>>(specimen, frictionless ? 0.0 : 1.0),
                      cell_control(simulation, cell)},
         .stops = {{.after_stride = arrives,
                    .after_leg = [&] { return refuse_flow<dim>(simulation.state().strain); }},
                   step_limit(simulation, rest)},
         .progress = [&] { return progress_to_rest(simulation, pace.to_rest, rest.tolerance); }});
    stop_free_grains(specimen);
    if (pace.to_rest && is_at_rest(simulation, rest.tolerance)) return way == WayToRest::gripping;
  }
}

template bool equilibrate(Simulation<2>&, const EquilibrationSettings<2>&);
template bool equilibrate(Simulation<3>&, const EquilibrationSettings<3>&);
template double inertial_time(const Specimen<2>&, double);
template double inertial_time(const Specimen<3>&, double);

}  // namespace arenite::dem
