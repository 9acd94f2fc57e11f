#include "dem/simulation/simulation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dem/parallel/loops.hpp"
#include "dem/parallel/spare_threads.hpp"
#include "dem/step/engine.hpp"
#include "dem/step/time_step.hpp"

namespace arenite::dem {
namespace {

template <class Part, class Hook, class... Arguments>
void call_each(const std::vector<Part>& parts, Hook Part::*hook, Arguments&... arguments) {
  for (const Part& part : parts) {
    if (part.*hook) (part.*hook)(arguments...);
  }
}

void call_backwards(const std::vector<Control>& controls, std::function<void()> Control::*hook) {
  std::for_each(controls.rbegin(), controls.rend(), [&](const Control& control) {
    if (control.*hook) (control.*hook)();
  });
}

/// In one leg of true dynamics, whose time step must foresee it.
constexpr double most_strain = 0.005;

/// Its mass or its gains would mean something else among scaled masses.
template <int dim>
bool moves_in_true_time(const Wall<dim>& wall) {
  return wall.control == WallControl::weight || wall.control == WallControl::pid;
}

bool any_is_met(const std::vector<Stop>& stops, std::function<bool()> Stop::*moment) {
  return std::ranges::any_of(stops,
                             [&](const Stop& stop) { return stop.*moment && (stop.*moment)(); });
}

}  // namespace

template <int dim>
Simulation<dim>::Simulation(Specimen<dim>& specimen, Supervisor* supervisor,
                            const std::string& name)
    : specimen_(specimen),
      supervisor_(supervisor),
      name_(name),
      is_resumed_(supervisor != nullptr && supervisor->state.resumes(name)),
      kept_(keep()) {
  if (supervisor == nullptr) return;
  visit_state(state_, [&](const char* own, auto& value) { kept_.add(own, value); });
  kept_.add("elapsed", clock_.elapsed).add("time_step", clock_.time_step);
  kept_.add("first_energy", clock_.first_energy).add("last_energy", clock_.last_energy);
  kept_.add("energy_in", clock_.energy_in).add("energy_out", clock_.energy_out);
  governor_.keep(kept_);
}

template <int dim>
void Simulation<dim>::run(const Phase& phase) {
  Kept kept = keep();
  call_each(phase.controls, &Control::keep, kept);
  call_each(phase.observers, &Observer::keep, kept);
  call_each(phase.edits, &Edit::keep, kept);
  for (bool is_over = false; !is_over;) {
    if (has_run_a_leg_) tell_supervisor(phase);
    Pace pace = phase.pace;
    call_each(phase.edits, &Edit::before_leg, pace);
    if (any_is_met(phase.stops, &Stop::before_leg)) return;
    begin_leg(phase, pace);
    while (steps_in_leg_ < leg_steps_ && !is_over) {
      stride();
      is_over = any_is_met(phase.stops, &Stop::after_stride);
    }
    end_leg();
    is_over = is_over || any_is_met(phase.stops, &Stop::after_leg);
  }
}

template <int dim>
void Simulation<dim>::tell_supervisor(const Phase& phase) const {
  if (supervisor_ == nullptr || !supervisor_->between_legs) return;
  const double share = phase.progress ? phase.progress() : 0;
  supervisor_->between_legs(
      share > 0 ? share : -1,
      fmt::format("{}, {} steps{}", name_, steps(),
                  phase.pace.to_rest ? fmt::format(", residual {:.1e}", sample_.residual) : ""));
}

template <int dim>
Drive<dim> Simulation<dim>::choose_drive(const Pace& pace) {
  Drive<dim> drive{.drag = pace.drag, .minimise = pace.to_rest, .is_awaited = pace.is_awaited};
  drive.track_rotation = pace.tracks_rotation.value_or(!pace.to_rest);
  if (pace.keeps_budget.value_or(!pace.to_rest))
    drive.budget_stride = budget_stride_for(specimen_.grains.size(), !specimen_.cements.empty());
  const bool may_scale = !pace.time_step && !specimen_.is_rigid() && !specimen_.grains.empty();
  is_quasi_static_ = may_scale && pace.quasi_static && !pace.to_rest &&
                     std::ranges::none_of(specimen_.walls, moves_in_true_time<dim>);
  if (is_quasi_static_ || (may_scale && pace.to_rest)) {
    const MassScaling scaling = choose_mass_scaling(specimen_, pace.stress, pace.to_rest);
    drive.time_step = scaling.time_step;
    drive.least_stiffness = scaling.least_stiffness;
    if (is_quasi_static_ && pace.quasi_static)
      governor_.begin_leg(*pace.quasi_static, pace.strain_rate, specimen_, scaling);
    return drive;
  }
  const Outlook outlook{.stress = pace.stress, .speed = pace.speed, .damped = !pace.to_rest};
  drive.time_step = pace.time_step
                        ? *pace.time_step
                        : safe_time_step_for_leg(specimen_, outlook, pace.strain_rate, most_strain);
  return drive;
}

template <int dim>
void Simulation<dim>::begin_leg(const Phase& phase, Pace pace) {
  phase_ = &phase;
  call_each(phase.controls, &Control::begin_leg, pace);
  call_each(phase.observers, &Observer::begin_leg);
  // A free soft grain takes hundreds of steps to move its own size under the pressure.
  stride_steps_ = pace.stride_steps.value_or(specimen_.is_rigid() ? 1 : 20);
  const Drive<dim> drive = choose_drive(pace);
  clock_.time_step = drive.time_step;
  const auto whole_strides = [&](double strides) {
    return stride_steps_ * std::max<std::int64_t>(static_cast<std::int64_t>(strides), 1);
  };
  const auto usual = static_cast<double>(leg_steps(specimen_));
  const double foreseen = most_strain / (pace.strain_rate * drive.time_step);
  const double steps = pace.to_rest       ? usual / 2
                       : is_quasi_static_ ? usual
                                          : std::min(usual, foreseen);
  leg_steps_ = pace.leg_steps.value_or(whole_strides(steps / stride_steps_));
  if (pace.leg_time < leg_steps_ * drive.time_step)
    leg_steps_ = std::min(leg_steps_, whole_strides(std::ceil(pace.leg_time / stride_time())));

  least_force_ = pace.least_force;
  applied_force_.setZero();
  weight_.reset();
  if (!specimen_.walls.empty() && !specimen_.membrane.exists() &&
      std::ranges::none_of(specimen_.grains, &Grain<dim>::fixed))
    weight_ = specimen_.total_mass() * specimen_.gravity;
  if (state_.steps == 0 && specimen_.is_rigid()) clock_.first_energy = specimen_.kinetic_energy();
  steps_in_leg_ = 0;
  is_stored_ = false;
  stepper_.emplace(specimen_, state_, drive);
}

template <int dim>
void Simulation<dim>::advance(std::int64_t steps) {
  // The energy of soft contacts is known only once a step has measured it.
  const bool is_first = state_.steps == 0 && !specimen_.is_rigid();
  if (is_first && steps > 1 && stepper_.value().drive().budget_stride > 0) {
    advance(1);
    return advance(steps - 1);
  }
  is_stored_ = false;
  sample_ = stepper_.value().advance(steps);
  steps_in_leg_ += steps;
  clock_.last_energy = sample_.elastic_energy + sample_.kinetic_energy();
  if (is_first) clock_.first_energy = clock_.last_energy;
}

template <int dim>
void Simulation<dim>::stride() {
  take_spare_threads();
  call_each(phase_->controls, &Control::act);
  const std::int64_t first = steps_in_leg_;
  const std::int64_t room = leg_steps_ - steps_in_leg_;
  for (std::int64_t left = room > 0 ? std::min(stride_steps_, room) : stride_steps_; left > 0;) {
    std::int64_t steps = left;
    for (const Observer& observer : phase_->observers) {
      if (observer.steps_until_due) steps = std::min(steps, observer.steps_until_due());
    }
    advance(steps);
    left -= steps;
    if (left == 0) call_backwards(phase_->controls, &Control::follow);
    if (left == 0 && is_quasi_static_) governor_.follow(sample_, steps_in_leg_ - first);
    call_each(phase_->observers, &Observer::observe);
  }
}

template <int dim>
void Simulation<dim>::end_leg() {
  last_miss_ = miss();
  stepper_.value().finish();
  stepper_.reset();
  clock_.elapsed = elapsed();
  steps_in_leg_ = 0;
  has_run_a_leg_ = true;
  call_backwards(phase_->controls, &Control::end_leg);
  call_each(phase_->edits, &Edit::after_leg);
  call_each(phase_->observers, &Observer::end_leg);
}

template <int dim>
void Simulation<dim>::apply_forces(std::vector<AppliedForce<dim>> forces) {
  if (weight_) {
    applied_force_ = ordered_sum<Vector<dim>>(forces.size(), Vector<dim>::Zero(),
                                              [&](std::size_t k) { return forces[k].force; });
  }
  stepper_.value().set_applied_forces(std::move(forces));
}

template <int dim>
void Simulation<dim>::exchange_energy(double brought, double taken) {
  clock_.energy_in += brought;
  clock_.energy_out += taken;
  clock_.last_energy += brought - taken;
}

template <int dim>
const Specimen<dim>& Simulation<dim>::current_specimen() const {
  if (stepper_ && !std::exchange(is_stored_, true)) stepper_->store();
  return specimen_;
}

template <int dim>
Vector<dim> Simulation<dim>::net_force_share() const {
  if (!weight_) return Vector<dim>::Zero();
  Vector<dim> net = *weight_ + applied_force_;
  double load = weight_->norm();
  for (const Vector<dim>& force : sample_.wall_forces) {
    net += force;
    load = std::max(load, force.norm());
  }
  return load > 0 ? Vector<dim>(net / load) : Vector<dim>::Zero();
}

template <int dim>
double Simulation<dim>::miss() const {
  if (!stepper_) return last_miss_;
  double worst = 0;
  for (const Control& control : phase_->controls) {
    if (control.miss) worst = std::max(worst, control.miss());
  }
  return worst;
}

template <int dim>
double Simulation<dim>::unbalance() const {
  const double force = sample_.mean_normal_force;
  const double residual = sample_.residual * (force < least_force_ ? force / least_force_ : 1);
  return std::max({residual, net_force_share().norm(), miss()});
}

template <int dim>
double Simulation<dim>::energy_error() const {
  const EnergyBudget& budget = state_.budget;
  const double gain =
      clock_.last_energy - clock_.first_energy + clock_.energy_out - clock_.energy_in;
  const double scale =
      std::max({clock_.first_energy, clock_.last_energy, std::abs(budget.work), clock_.energy_in});
  return scale == 0 ? 0 : std::abs(gain + budget.losses() - budget.work) / scale;
}

template class Simulation<2>;
template class Simulation<3>;

}  // namespace arenite::dem
