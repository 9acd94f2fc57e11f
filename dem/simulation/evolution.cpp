#include "dem/simulation/evolution.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "dem/simulation/controls.hpp"
#include "dem/step/engine.hpp"
#include "dem/step/time_step.hpp"

namespace arenite::dem {
namespace {

/// Rounding in sums of time steps stays far below this share of a run.
constexpr double progress_slack = 1e-10;

/// How many of `count` evenly spaced marks this progress has reached.
double marks_passed(double progress, int count) {
  return std::floor((progress + progress_slack) * count);
}

/// The rigid solver splits such steps.
template <int dim>
void check_shaking_is_resolved(const Specimen<dim>& specimen, double time_step) {
  for (const Wall<dim>& wall : specimen.walls) {
    if (wall.amplitude.isZero(0) || time_step * wall.frequency < 0.11) continue;
    throw std::runtime_error(fmt::format(
        "the time step of {:.3g} s is over a tenth of the period with which the wall "
        "'{}' shakes. Leave time_step out, or give {:.3g} s or less",
        time_step, wall.name, std::min(0.1 / wall.frequency, safe_time_step(specimen, {}))));
  }
}

/// Steps of this length from the present progress to a mark, at least one.
template <int dim>
std::int64_t steps_until(double mark, double progress, const EvolutionSettings<dim>& settings,
                         double time_step) {
  const double total =
      settings.duration > 0 ? settings.duration / time_step : static_cast<double>(settings.steps);
  return std::llround(
      std::clamp(std::ceil((mark - progress_slack / 2 - progress) * total), 1.0, 1e18));
}

/// The longest step up to this one that ends the run on time. A given one stays as it is.
template <int dim>
double fitted_time_step(const Simulation<dim>& simulation, const EvolutionSettings<dim>& settings,
                        double step) {
  if (settings.duration == 0 || settings.time_step) return step;
  return (settings.duration - simulation.elapsed()) /
         static_cast<double>(
             steps_until(1, evolution_progress(simulation, settings), settings, step));
}

template <int dim>
double choose_time_step(const Simulation<dim>& simulation, const EvolutionSettings<dim>& settings,
                        bool has_flow) {
  const Specimen<dim>& specimen = simulation.current_specimen();
  if (specimen.grains.empty() && has_flow) {
    const double step = std::min(simulation.time_step(), settings.duration / 1000);
    return fitted_time_step(simulation, settings, settings.time_step.value_or(step));
  }
  if (const std::optional<double> given = settings.time_step) {
    if (!specimen.is_rigid()) check_shaking_is_resolved(specimen, *given);
    if (!is_unstable_step(specimen, *given)) return *given;
    throw std::runtime_error(
        fmt::format("at {:.6g} s the time step of {:.3g} s is unstable on these contacts. Leave "
                    "time_step out, or give {:.3g} s or less",
                    specimen.time, *given, safe_time_step(specimen, {})));
  }
  const CellControl<dim>& cell = settings.drive.cell;
  const double rate = cell.strain_rate.cwiseAbs().maxCoeff();
  // A few grains cost nothing to step, and are there to show one impact well.
  const Outlook outlook{.stress = cell.stress.cwiseAbs().maxCoeff(),
                        .speed = 2 * rate * specimen.largest_radius(),
                        .steps_per_impact = specimen.grains.size() < 100 && !has_flow ? 400 : 40};
  // Leapfrog keeps its energy only while its step never grows. Rigid grains may need so few steps
  // that a run would have no course.
  double step = simulation.time_step();
  if (specimen.is_rigid()) {
    constexpr int least_steps = 100;
    const bool is_free = settings.duration > 0 && specimen.rigid.time_step == 0;
    step = is_free ? settings.duration / least_steps : HUGE_VAL;
  }
  step = std::min(step, safe_time_step_for_leg(specimen, outlook, rate, 0.1));
  return fitted_time_step(simulation, settings, step);
}

/// Impacts that come and go within a leg escape the check at its start, but not the budget.
template <int dim>
void check_energy_is_kept(const Simulation<dim>& simulation) {
  const Specimen<dim>& specimen = simulation.current_specimen();
  if (!(simulation.energy_error() > 0.25) || specimen.grains.empty() ||
      simulation.time_step() <= safe_time_step(specimen, {.steps_per_impact = 10}))
    return;
  throw std::runtime_error(fmt::format(
      "at {:.6g} s the time step of {:.3g} s is unstable: it has created {:.0f} % of the energy "
      "in play. Leave time_step out, or make it smaller",
      specimen.time, simulation.time_step(), 100 * simulation.energy_error()));
}

/// In steady flow the cell lags behind its stresses, so this asks it for more.
template <int dim>
Control trim_stresses(const Simulation<dim>& simulation, const CellControl<dim>& wanted,
                      CellControl<dim>& asked, Tensor<dim>& trim) {
  const auto follow = [&] {
    const Tensor<dim> miss =
        wanted.holds_stress.select(wanted.stress - simulation.sample().stress, 0);
    // A larger miss is the way to the stress, and no lag.
    const double near = 0.2 * wanted.stress.cwiseAbs().maxCoeff();
    if (miss.cwiseAbs().maxCoeff() < near)
      trim = (trim + 0.3 * miss).cwiseMin(near).cwiseMax(-near);
  };
  return {.begin_leg = [](Pace& pace) { pace.stride_steps = 100; },
          .act = [&] { asked.stress = wanted.stress + trim; },
          .follow = follow,
          .keep = [&](Kept& kept) { kept.add("trim", trim); }};
}

}  // namespace

template <int dim>
double evolution_progress(const Simulation<dim>& simulation,
                          const EvolutionSettings<dim>& settings) {
  const double share = settings.duration > 0 ? simulation.elapsed() / settings.duration
                       : settings.steps > 0
                           ? simulation.steps() / static_cast<double>(settings.steps)
                           : 1;
  return share > 1 - progress_slack ? 1 : share;
}

template <int dim>
Observer at_even_marks(const Simulation<dim>& simulation, const EvolutionSettings<dim>& settings,
                       int count, std::function<void()> look) {
  if (count <= 0) return {};
  const auto passed = std::make_shared<double>();
  const auto steps_until_due = [&, count, passed]() -> std::int64_t {
    const double progress = evolution_progress(simulation, settings);
    *passed = simulation.steps() == 0 ? -1 : marks_passed(progress, count);
    return steps_until((*passed + 1) / count, progress, settings, simulation.time_step());
  };
  const auto observe = [&, count, passed, look = std::move(look)] {
    if (marks_passed(evolution_progress(simulation, settings), count) > *passed) look();
  };
  return {.observe = observe, .steps_until_due = steps_until_due};
}

template <int dim>
void evolve(Simulation<dim>& simulation, const EvolutionSettings<dim>& settings, Phase phase) {
  const Drive<dim>& drive = settings.drive;
  phase.progress = [&] { return evolution_progress(simulation, settings); };
  phase.pace = {.to_rest = drive.minimise,
                .drag = drive.drag,
                .tracks_rotation = drive.track_rotation,
                .keeps_budget = true};
  const auto choose_pace = [&](Pace& pace) {
    const double step = choose_time_step(simulation, settings, pace.is_awaited != nullptr);
    const double allowed = std::clamp(std::ceil(pace.leg_time / step), 1.0, 1e18);
    pace.time_step = step;
    pace.stride_steps = pace.leg_steps =
        std::min<std::int64_t>({leg_steps(simulation.specimen()), std::llround(allowed),
                                steps_until(1, phase.progress(), settings, step)});
  };
  const auto check = [&] {
    if (settings.time_step) check_energy_is_kept(simulation);
  };
  phase.controls.push_back({.begin_leg = choose_pace, .end_leg = check});
  CellControl<dim> cell = drive.cell;
  Tensor<dim> trim = Tensor<dim>::Zero();
  if (!simulation.specimen().is_rigid() && cell.holds_stress.any() && !cell.strain_rate.isZero(0))
    phase.controls.push_back(trim_stresses(simulation, drive.cell, cell, trim));
  phase.controls.push_back(cell_control(simulation, cell));
  phase.controls.push_back(steady_forces(simulation, settings.forces));
  const auto is_over = [&] { return phase.progress() == 1; };
  phase.stops.push_back({.before_leg = is_over, .after_leg = is_over});
  simulation.run(phase);
}

#define ARENITE_INSTANTIATE_EVOLUTION(dim)                                                    \
  template double evolution_progress(const Simulation<dim>&, const EvolutionSettings<dim>&);  \
  template Observer at_even_marks(const Simulation<dim>&, const EvolutionSettings<dim>&, int, \
                                  std::function<void()>);                                     \
  template void evolve(Simulation<dim>&, const EvolutionSettings<dim>&, Phase);
ARENITE_INSTANTIATE_EVOLUTION(2)
ARENITE_INSTANTIATE_EVOLUTION(3)

}  // namespace arenite::dem
