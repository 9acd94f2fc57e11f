#include "dem/step/evolution.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "dem/step/engine.hpp"
#include "dem/step/time_step.hpp"

namespace arenite::dem {
namespace {

/// Rounding in sums of time steps stays far below this share of a run.
constexpr double progress_slack = 1e-10;

constexpr std::int64_t steps_between_trims = 100;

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

}  // namespace

template <int dim>
double Evolution<dim>::progress() const {
  const double share = settings_.duration > 0 ? elapsed_ / settings_.duration
                       : settings_.steps > 0  ? state_.steps / static_cast<double>(settings_.steps)
                                              : 1;
  return share > 1 - progress_slack ? 1 : share;
}

template <int dim>
std::int64_t Evolution<dim>::steps_until(double mark) const {
  const double total = settings_.duration > 0 ? settings_.duration / time_step_
                                              : static_cast<double>(settings_.steps);
  return std::llround(
      std::clamp(std::ceil((mark - progress_slack / 2 - progress()) * total), 1.0, 1e18));
}

template <int dim>
void Evolution<dim>::choose_time_step(const Specimen<dim>& specimen) {
  const CellControl<dim>& cell = settings_.drive.cell;
  const std::size_t grains = specimen.grains.size();
  // A few grains cost nothing to step, and are there to show one impact well.
  Outlook outlook{.stress = cell.stress.cwiseAbs().maxCoeff(),
                  .steps_per_impact = grains < 100 ? 400 : 40};
  const double rate = cell.strain_rate.cwiseAbs().maxCoeff();
  outlook.speed = 2 * rate * specimen.largest_radius();
  if (settings_.time_step) {
    time_step_ = *settings_.time_step;
    if (!specimen.is_rigid()) check_shaking_is_resolved(specimen, time_step_);
    if (!is_unstable_step(specimen, time_step_)) return;
    throw std::runtime_error(
        fmt::format("at {:.6g} s the time step of {:.3g} s is unstable on these contacts. Leave "
                    "time_step out, or give {:.3g} s or less",
                    specimen.time, time_step_, safe_time_step(specimen, {})));
  }
  // Leapfrog keeps its energy only while its step never grows. Rigid grains may need so few steps
  // that a run would have no course.
  if (specimen.is_rigid()) {
    constexpr int least_steps = 100;
    const bool is_free = settings_.duration > 0 && specimen.rigid.time_step == 0;
    time_step_ = is_free ? settings_.duration / least_steps : HUGE_VAL;
  }
  time_step_ = std::min(time_step_, safe_time_step_for_leg(specimen, outlook, rate, 0.1));
  if (settings_.duration > 0) {
    time_step_ = (settings_.duration - elapsed_) / static_cast<double>(steps_until(1));
  }
}

template <int dim>
Tensor<dim> Evolution<dim>::trim_stress(const Tensor<dim>& measured) {
  const CellControl<dim>& cell = settings_.drive.cell;
  const Tensor<dim> miss = cell.holds_stress.select(cell.stress - measured, 0);
  // A larger miss is the way to the stress, and no lag.
  const double near = 0.2 * cell.stress.cwiseAbs().maxCoeff();
  if (miss.cwiseAbs().maxCoeff() < near)
    trim_ = (trim_ + 0.3 * miss).cwiseMin(near).cwiseMax(-near);
  return cell.stress + trim_;
}

template <int dim>
void Evolution<dim>::advance(Specimen<dim>& specimen, const Observer& observer) {
  if (progress() == 1) return;
  choose_time_step(specimen);
  Drive<dim> drive = settings_.drive;
  drive.time_step = time_step_;
  drive.cell.stress += trim_;
  const bool trims =
      !specimen.is_rigid() && drive.cell.holds_stress.any() && !drive.cell.strain_rate.isZero(0);
  drive.budget_stride = budget_stride_for(specimen.grains.size(), !specimen.cements.empty());
  if (state_.steps == 0 && specimen.is_rigid()) first_energy_ = specimen.kinetic_energy();
  Stepper<dim> stepper(specimen, state_, drive);
  stepper.set_applied_forces(settings_.forces);

  const double start_time = elapsed_;
  const std::int64_t leg = std::min(leg_steps(specimen), steps_until(1));
  for (std::int64_t done = 0; done < leg;) {
    const double before = progress();
    const bool first = state_.steps == 0;
    std::int64_t steps = first ? 1 : leg - done;
    if (trims) steps = std::min(steps, steps_between_trims - done % steps_between_trims);
    for (const int count : {settings_.samples, settings_.frames}) {
      if (count > 0)
        steps = std::min(steps, steps_until((marks_passed(before, count) + 1) / count));
    }
    const Sample<dim>& sample = stepper.advance(steps);
    done += steps;
    if (trims && done % steps_between_trims == 0)
      stepper.drive().cell.stress = trim_stress(sample.stress);
    elapsed_ = start_time + static_cast<double>(done) * time_step_;
    last_energy_ = sample.elastic_energy + sample.kinetic_energy();
    if (first && !specimen.is_rigid()) first_energy_ = last_energy_;
    const auto due = [&](int count) {
      return count > 0 && (first || marks_passed(progress(), count) > marks_passed(before, count));
    };
    if (due(settings_.samples) && observer.sample) observer.sample(sample);
    if (due(settings_.frames) && observer.frame) {
      stepper.store();
      observer.frame();
    }
  }
  stepper.finish();
  // Impacts that come and go within a leg escape the check at its start, but not the budget.
  if (settings_.time_step && energy_error() > 0.25 &&
      time_step_ > safe_time_step(specimen, {.steps_per_impact = 10})) {
    throw std::runtime_error(fmt::format(
        "at {:.6g} s the time step of {:.3g} s is unstable: it has created {:.0f} % of the energy "
        "in play. Leave time_step out, or make it smaller",
        specimen.time, time_step_, 100 * energy_error()));
  }
}

template <int dim>
double Evolution<dim>::energy_error() const {
  const EnergyBudget& budget = state_.budget;

  const double scale = std::max({first_energy_, last_energy_, std::abs(budget.work)});
  return scale == 0
             ? 0
             : std::abs(last_energy_ - first_energy_ + budget.losses() - budget.work) / scale;
}

template <int dim>
std::vector<double> Evolution<dim>::to_numbers() const {
  std::vector<double> numbers = state_.to_numbers();
  numbers.insert(numbers.begin(), trim_.data(), trim_.data() + trim_.size());
  numbers.insert(numbers.begin(), {time_step_, elapsed_, first_energy_, last_energy_});
  return numbers;
}

template <int dim>
void Evolution<dim>::restore(const std::vector<double>& numbers) {
  std::size_t next = 0;
  for (double* number : {&time_step_, &elapsed_, &first_energy_, &last_energy_})
    *number = numbers.at(next++);
  for (int k = 0; k < trim_.size(); ++k) trim_(k) = numbers.at(next++);
  state_ = StepperState<dim>::from_numbers({numbers.begin() + next, numbers.end()});
}

template class Evolution<2>;
template class Evolution<3>;

}  // namespace arenite::dem
