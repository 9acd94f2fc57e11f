#include "dem/experiments/packing/equilibration.hpp"

#include <stdexcept>

#include "dem/contact/friction_share.hpp"
#include "dem/laws/pair_law.hpp"
#include "dem/simulation/controls.hpp"
#include "dem/step/engine.hpp"

namespace arenite::dem {
namespace {

/// The residual at which an overload is lowered.
#define rough_rest (getenv("MID") ? atof(getenv("MID")) : 0.003)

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

/// The factor on the pressure at which the overlaps are 0.15 % of a diameter. Up to there, it adds
/// less to the solid fraction than the scatter between seeds.
template <int dim>
double first_overload(const Specimen<dim>& specimen, const CellControl<dim>& cell) {
  const auto sticks = [](const auto& one) { return one.adhesion > 0; };
  if (!cell.holds_stress.diagonal().all() || std::ranges::any_of(specimen.materials, sticks) ||
      std::ranges::any_of(specimen.interfaces, sticks))
    return 1;
  const LawTable laws(specimen.materials, specimen.interfaces);
  const double diameter = specimen.mean_diameter();
  const double overlap = 1.5e-3 * diameter;
  const double softest =
      1 / parallel_max(specimen.grains.size(), [&](std::size_t i) {
        const PairLaw& law = laws.between(specimen.grains[i], specimen.grains[i]);
        return 1 / (law.secant_share * law.normal * law.contact_radius(overlap, diameter / 4));
      });
  const double area = std::pow(diameter, dim - 1) * specimen.thickness();
  return std::max(softest * overlap / area / held_stress(cell), 1.0);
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
  const bool hastens = settings.hastens_gas && settings.frictionless && !specimen.is_rigid();
  WayToRest way = held_stress(settings.cell) > 0 ? WayToRest::loading : WayToRest::minimising;
  double overload =
      hastens && !simulation.is_resumed() ? first_overload(specimen, settings.cell) : 1;
  Kept kept = simulation.keep();
  kept.add("phase", way).add("overload", overload);
  for (;;) {
    CellControl<dim> cell = settings.cell;
    cell.stress *= overload;
    const double pressure = held_stress(cell);
    Pace pace{.stress = pressure,
              .to_rest = way != WayToRest::loading,
              .stride_steps = specimen.is_rigid() ? 10
                              : hastens           ? 20
                                                  : 100,
              .leg_steps = leg_steps(specimen),
              .tracks_rotation = false,
              .keeps_budget = false};
    if (pressure > 0) {
      cell.largest_rate = settings.inertial_number / inertial_time(specimen, pressure);
      pace.speed = 2 * cell.largest_rate * specimen.largest_radius();
    }
    if (hastens) pace.quasi_static = {.is_steady = true, .stress = pressure};
    const bool frictionless = settings.frictionless && way != WayToRest::gripping;
    // Without friction the cell is so soft in shear that it would creep.
    cell.follows_flow = frictionless && !specimen.is_rigid() && (hastens || pace.to_rest);
    const double aim = std::max({rest.tolerance, frictionless ? settings.friction_below : 0,
                                 overload > 1 ? rough_rest : 0});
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
    simulation.restart_rate();
    if (!pace.to_rest) {
      way = WayToRest::minimising;
    } else if (overload > 1) {
      overload = std::max(overload / 3, 1.0);
      simulation.state().downhill_steps = 0;
    } else if (is_at_rest(simulation, rest.tolerance)) {
      return way == WayToRest::gripping;
    } else {
      way = WayToRest::gripping;
    }
  }
}

template bool equilibrate(Simulation<2>&, const EquilibrationSettings<2>&);
template bool equilibrate(Simulation<3>&, const EquilibrationSettings<3>&);
template double inertial_time(const Specimen<2>&, double);
template double inertial_time(const Specimen<3>&, double);

}  // namespace arenite::dem
