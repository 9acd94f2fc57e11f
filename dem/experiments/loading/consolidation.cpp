#include "dem/experiments/loading/consolidation.hpp"

#include <algorithm>
#include <stdexcept>

#include "dem/experiments/loading/gauges.hpp"
#include "dem/parallel/loops.hpp"

namespace arenite::dem {
namespace {

template <int dim>
EquilibrationSettings<dim> even_pressure(const ConsolidationSettings& settings) {
  EquilibrationSettings<dim> even{.tolerance = settings.tolerance,
                                  .step_limit = settings.step_limit};
  even.cell.stress.diagonal().setConstant(settings.pressure);
  even.cell.holds_stress.diagonal().setConstant(true);
  return even;
}

/// Takes friction from the grains near plane platens, or gives it back. A cut face is ragged, and
/// with friction it would crush into a loose layer that fails before the specimen does.
template <int dim>
void smooth_ends(Specimen<dim>& specimen, bool on) {
  const double reach = 8 * specimen.largest_radius();
  const double low = end_level(specimen, 0) + reach;
  const double high = end_level(specimen, 1) - reach;
  parallel_for(specimen.grains.size(), [&](std::size_t i) {
    const double level = specimen.grains[i].position[dim - 1];
    specimen.grains[i].smooth = on && (level < low || level > high);
  });
}

double pressure_miss(const Reading& reading, double pressure) {
  return std::max(std::abs(reading.axial_stress / pressure - 1),
                  std::abs(reading.lateral_stress / pressure - 1));
}

/// Sides and ends each stay close to the other's stress, so that the specimen is not sheared on
/// the way.
template <int dim>
Command towards_pressure(double target, const TriaxialCell<dim>& cell, Simulation<dim>& simulation,
                         double largest_rate) {
  constexpr double lead = 1.2;
  const Specimen<dim>& specimen = simulation.specimen();
  const Reading& now = cell.reading();
  // Rigid grains answer a platen's speed with no stress, or with all their strength.
  if (specimen.is_rigid()) return {.lateral_stress = target, .axial_stress = target};
  const double lateral =
      std::clamp(target, now.axial_stress / lead, std::max(lead * now.axial_stress, 0.1 * target));
  const double axial = std::max(target, now.lateral_stress / lead);
  const double rate = (axial - now.axial_stress) / (4 * cell.modulus() * simulation.stride_time());
  const double before = specimen.membrane.exists() ? now.lateral_stress : lateral;
  return {std::clamp(rate, -largest_rate, largest_rate),
          std::clamp(lateral, before / 1.02, before * 1.02)};
}

}  // namespace

template <int dim>
ApparatusState consolidate(Simulation<dim>& simulation, const ConsolidationSettings& settings) {
  const double pressure = settings.pressure;
  if (!(pressure > 0)) throw std::invalid_argument("the pressure must be positive");
  Specimen<dim>& specimen = simulation.specimen();
  ApparatusState state;
  if (specimen.platens.empty()) {
    equilibrate(simulation, even_pressure<dim>(settings));
    return state;
  }
  // Each new membrane shifts a few forces, so the last one is left alone.
  constexpr int calm_remakes = 3;
  int calm_legs = 0;  // that ended at the pressure
  const RestSettings rest{rest_tolerance(specimen, settings.tolerance), settings.step_limit};
  const double largest_rate = 0.003 / inertial_time(specimen, pressure);
  TriaxialCell<dim> cell(simulation, state);
  const auto miss = [&] { return pressure_miss(cell.reading(), pressure); };
  bool began_at_pressure = false;
  const Control even{.begin_leg =
                         [&](Pace&) {
                           cell.remakes_membrane = calm_legs < calm_remakes;
                           if (settings.seat_platens)
                             smooth_ends(specimen, calm_legs < calm_remakes);
                         },
                     .act =
                         [&] {
                           if (simulation.steps_in_leg() == 0)
                             began_at_pressure = miss() < 2 * rest.tolerance;
                           cell.command =
                               towards_pressure(pressure, cell, simulation, largest_rate);
                         },
                     .follow =
                         [&] {
                           if (is_at_rest(simulation, rest.tolerance)) simulation.end_leg_early();
                         },
                     .end_leg =
                         [&] {
                           if (settings.seat_platens) smooth_ends(specimen, false);
                           if (miss() < 0.02) ++calm_legs;
                         },
                     .miss = miss,
                     .keep = [&](Kept& kept) { kept.add("calm_legs", calm_legs); }};
  const auto stays_at_rest = [&] {
    return is_at_rest(simulation, rest.tolerance) && began_at_pressure && calm_legs > calm_remakes;
  };
  simulation.run({.pace = {.stress = pressure, .to_rest = true},
                  .controls = {even, cell.control()},
                  .stops = {{.after_leg = stays_at_rest}, step_limit(simulation, rest)}});
  stop_platens(specimen);
  stop_free_grains(specimen);
  return state;
}

template ApparatusState consolidate(Simulation<2>&, const ConsolidationSettings&);
template ApparatusState consolidate(Simulation<3>&, const ConsolidationSettings&);

}  // namespace arenite::dem
