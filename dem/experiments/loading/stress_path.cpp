#include "dem/experiments/loading/stress_path.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dem/experiments/cement/cementing.hpp"
#include "dem/experiments/loading/gauges.hpp"
#include "dem/experiments/packing/equilibration.hpp"
#include "dem/specimen/numbers.hpp"

namespace arenite::dem {
namespace {

/// In one inertial time, the stress may change by this many inertial numbers of its size. That is
/// the full rate once the tangent modulus is under so many times the stress.
constexpr double stress_pace = 50;

template <int dim>
double strain_size(const Tensor<dim>& strain) {
  return strain.cwiseAbs().maxCoeff();
}

}  // namespace

template <int dim>
int PathSegment<dim>::driver() const {
  int driver = -1;
  for (int k = static_cast<int>(conditions.size()); k-- > 0;) {
    if (!conditions[k].ramps()) continue;
    if (driver < 0 || conditions[driver].is_of_stress() || !conditions[k].is_of_stress())
      driver = k;
  }
  return driver;
}

template <int dim>
void require_rigid_can_follow(const PathSegment<dim>& segment) {
  using Rows = typename PathSteering<dim>::Rows;
  Rows rises = Rows::Zero();
  for (std::size_t k = 0; k < segment.conditions.size(); ++k)
    rises[k] = segment.conditions[k].ramps() ? 1 : 0;
  const int driver = segment.driver();
  const bool holds_all = driver < 0 || segment.rests || segment.duration > 0;
  if (PathSteering<dim>(segment.conditions, driver, rises).is_entry_by_entry() &&
      (!holds_all || PathSteering<dim>(segment.conditions, -1, rises).is_entry_by_entry()))
    return;
  throw std::invalid_argument(
      "rigid grains can hold single components of the stress, but no relations among them: use "
      "solver = \"soft\"");
}

template <int dim>
StressPath<dim>::StressPath(Simulation<dim>& simulation, const StressPathSettings<dim>& settings)
    : state(simulation),
      first_stress(state.stress),
      first_strain(state.strain),
      simulation_(simulation),
      settings_(settings),
      solid_volume_(solid_volume_of(simulation.specimen())),
      unit_time_(dem::inertial_time(simulation.specimen(), 1.0)),
      nominal_stress_(state.stress) {
  const Specimen<dim>& specimen = simulation.specimen();
  bonds_ = std::ranges::count_if(specimen.bonds,
                                 [&](const auto& bond) { return is_breakable(bond, specimen); });
  least_stress_ = std::max(state.stress.trace() / dim / 4, bonds_ > 0 ? 1e-4 * state.modulus : 0);
  if (!(least_stress_ > 0) && !simulation.is_resumed())
    throw std::invalid_argument("the specimen has no stress: `relax` it under a pressure first");
  if (!specimen.is_rigid()) return;
  if (!specimen.platens.empty())
    throw std::invalid_argument("rigid grains can follow a stress path only in a periodic cell");
  for (const PathSegment<dim>& one : settings.segments) require_rigid_can_follow(one);
}

template <int dim>
void StressPath<dim>::keep(Kept& kept) {
  state.keep(kept);
  kept.add("segment", number).add("branch", branch).add("step", step).add("travel", travel);
  kept.add("first_stress", first_stress).add("first_strain", first_strain);
  kept.add("liquefaction", liquefaction.sign).add("liquefaction_segment", liquefaction.branch);
  kept.add("liquefaction_strain", liquefaction.axial_strain);
  kept.add("liquefaction_cycles", liquefaction_cycles).add("solid_volume", solid_volume_);
  kept.add("least_stress", least_stress_).add("first_bonds", bonds_).add("unit_time", unit_time_);
  kept.add("starts", starts_)
      .add("ends", ends_)
      .add("centre", centre_)
      .add("amplitude", amplitude_);
  kept.add("turning_strain", turning_strain_).add("nominal_stress", nominal_stress_);
  kept.add("undrained_stress", undrained_stress_).add("largest_deviator", peak_deviator_);
  kept.add("speed", speed_).add("hold_until", hold_until_).add("step_limit", step_limit_);
  kept.add("mean_errors", mean_errors_).add("mean_change", mean_change_);
  kept.add("breaks_seen", pause_.broken).add("pause", pause_.wait);
  kept.add("before_probe", before_probe_).add("cycles", cycles);
}

template <int dim>
double StressPath<dim>::value(int condition) const {
  return segment().conditions[condition].value(state.stress, state.strain);
}

template <int dim>
double StressPath<dim>::stress_scale() const {
  return std::max(state.stress.trace() / dim, least_stress_);
}

template <int dim>
double StressPath<dim>::inertial_time() const {
  return unit_time_ / std::sqrt(stress_scale());
}

template <int dim>
double StressPath<dim>::full_rate() const {
  return settings_.strain_rate.value_or(settings_.inertial_number / inertial_time());
}

/// At this speed even an affine strain changes the stress slowly enough.
template <int dim>
double StressPath<dim>::least_speed() const {
  return full_rate() * std::min(stress_pace * stress_scale() / state.modulus, 1.0);
}

template <int dim>
double StressPath<dim>::confining_stress(const Tensor<dim>& stress) const {
  const int driver = segment().driver();
  const bool shears = driver >= 0 && !segment().conditions[driver].weights().isDiagonal(0);
  return shears ? stress(dim - 1, dim - 1) : lateral_part<dim>(stress);
}

template <int dim>
double StressPath<dim>::pore_pressure() const {
  return undrained_stress_ > 0 ? undrained_stress_ - confining_stress(state.stress) : 0;
}

template <int dim>
auto StressPath<dim>::errors() const -> Rows {
  const double share =
      driver_ < 0 ? 1 : (value(driver_) - starts_[driver_]) / (ends_ - starts_)[driver_];
  Rows errors = Rows::Zero();
  for (int k = 0; k < std::ssize(segment().conditions); ++k) {
    if (k != driver_) errors[k] = starts_[k] + share * (ends_ - starts_)[k] - value(k);
  }
  return errors;
}

/// A stress that collapses does not take the count back.
template <int dim>
void StressPath<dim>::count_cycles() {
  if (segment().cycles == 0) return;
  const double swing = std::clamp((value(driver_) - centre_) / amplitude_, -1.0, 1.0);
  cycles = std::clamp((2 * branch + (branch % 2 == 0 ? swing : -swing)) / 4, cycles,
                      1.0 * segment().cycles);
}

template <int dim>
double StressPath<dim>::segment_progress() const {
  if (segment().cycles > 0) return cycles / segment().cycles;
  if (driver_ < 0) return step > PathStep::loading ? 1 : 0;
  return std::clamp((value(driver_) - starts_[driver_]) / (ends_ - starts_)[driver_], 0.0, 1.0);
}

/// The least strain that the driver still needs; under 0 once it is past its target.
template <int dim>
double StressPath<dim>::left_to_go() const {
  const double left =
      std::copysign(1.0, (ends_ - starts_)[driver_]) * (ends_[driver_] - value(driver_));
  const bool by_stress = segment().conditions[driver_].is_of_stress();
  return left / steering_.value().driver_gain / (by_stress ? state.modulus : 1);
}

template <int dim>
bool StressPath<dim>::has_arrived() const {
  const bool by_stress = segment().conditions[driver_].is_of_stress();
  return left_to_go() <= (by_stress ? 1e-5 * stress_scale() / state.modulus : 1e-12);
}

template <int dim>
double StressPath<dim>::strain_in_branch() const {
  return strain_size<dim>(state.strain - turning_strain_);
}

template <int dim>
bool StressPath<dim>::meets_a_stop() const {
  const PathSegment<dim>& own = segment();
  const auto has_passed = [&](const PathCondition<dim>& one) {
    const double first = one.value(first_stress, first_strain);
    const double target = one.target.value_or(0) + (own.is_relative && !one.is_ratio ? first : 0);
    return (one.value(state.stress, state.strain) - target) * (first - target) <= 0;
  };
  const auto is_past = [&](double target) {
    const double volume = state.volume * std::exp((state.strain - first_strain).trace());
    return (void_ratio() - target) * (volume / solid_volume_ - 1 - target) <= 0;
  };
  return std::ranges::any_of(own.until, has_passed) ||
         (own.until_void_ratio && is_past(*own.until_void_ratio)) ||
         (peak_deviator_ > 0.1 * stress_scale() &&
          deviator_of<dim>(state.stress) < (1 - own.peak_drop) * peak_deviator_) ||
         (bonds_ > 0 && pause_.broken >= own.most_damage * bonds_);
}

template <int dim>
void StressPath<dim>::begin_segment() {
  const PathSegment<dim>& own = segment();
  first_stress = nominal_stress_;
  first_strain = state.strain;
  if (!keep_the_volume(own.conditions)) {
    undrained_stress_ = 0;
  } else if (undrained_stress_ == 0) {
    undrained_stress_ = confining_stress(first_stress);
  }
  for (int k = 0; k < std::ssize(own.conditions); ++k) {
    const PathCondition<dim>& one = own.conditions[k];
    starts_[k] = one.is_ratio ? one.target.value_or(0) : one.value(first_stress, first_strain);
    ends_[k] =
        !one.ramps() ? starts_[k] : one.target.value_or(0) + (own.is_relative ? starts_[k] : 0);
    if (own.cycles == 0 || !one.ramps()) continue;
    centre_ = starts_[k];
    amplitude_ =
        one.target.value_or(0) * (own.amplitude_is_ratio ? confining_stress(first_stress) : 1);
    ends_[k] = centre_ + amplitude_;
  }
  branch = 0;
  cycles = peak_deviator_ = speed_ = 0;
  turning_strain_ = state.strain;
  step_limit_ = simulation_.steps() + settings_.rest.step_limit;
}

/// The driver is the ramp that goes furthest, and a strain before any stress.
template <int dim>
void StressPath<dim>::aim() {
  const std::vector<PathCondition<dim>>& conditions = segment().conditions;
  const Rows rises = ends_ - starts_;
  driver_ = -1;
  const auto rank = [&](int k) {
    return std::pair(!conditions[k].is_of_stress(), std::abs(rises[k]));
  };
  for (int k = 0; step == PathStep::loading && k < std::ssize(conditions); ++k) {
    const double least = conditions[k].is_of_stress() ? 1e-9 * least_stress_ : 1e-12;
    if (std::abs(rises[k]) > least && (driver_ < 0 || rank(k) > rank(driver_))) driver_ = k;
  }
  steering_.emplace(conditions, driver_, driver_ < 0 ? Rows::Zero() : Rows(rises / rises[driver_]));
}

/// Slows down while the stresses are off or change fast, as in an avalanche, and else speeds up.
template <int dim>
void StressPath<dim>::adapt_speed(const Tensor<dim>& change) {
  constexpr double memory = 0.1;
  mean_errors_ += memory * (errors().cwiseProduct(steering_.value().holds_stress) - mean_errors_);
  mean_change_ += memory * (change - mean_change_);
  const double stride = simulation_.stride_time();
  const double allowed = stress_pace * full_rate() * stride;
  const double load = std::max(mean_errors_.cwiseAbs().maxCoeff() / settings_.control_tolerance,
                               strain_size<dim>(mean_change_) / allowed) /
                      stress_scale();
  // Rigid grains hold their stresses exactly, and have no elastic range to go slowly through.
  const bool is_steady = settings_.strain_rate || simulation_.specimen().is_rigid();
  const double most = std::max(full_rate() * simulation_.rate_share(), least_speed());
  const double wanted =
      is_steady ? full_rate()
                : std::clamp(speed_ * std::clamp(1 / load, 0.9, 1.03), least_speed(), most);
  // Platens that started at once would send a shock through the grains.
  speed_ = std::min(wanted, speed_ + wanted * stride / std::max(8 * state.sound_time(), stride));
}

template <int dim>
void StressPath<dim>::act() {
  last_stress_ = state.stress;
  last_strain_ = state.strain;
  double speed = 0;
  if (driver_ >= 0 && !pause_.holds() && !has_arrived()) {
    // Near its strength a specimen is far softer than the bound, and would never quite arrive.
    const bool by_stress = segment().conditions[driver_].is_of_stress();
    const double closing = left_to_go() / simulation_.stride_time();
    speed = std::copysign(std::min(speed_, std::max(closing, by_stress ? speed_ / 4 : 0)),
                          (ends_ - starts_)[driver_]);
  }
  state.steer(segment().conditions, steering_.value(), errors(), speed,
              std::max(10 * full_rate() * std::max(simulation_.rate_share(), 1.0),
                       0.003 / inertial_time()));
}

template <int dim>
void StressPath<dim>::watch_liquefaction() {
  const bool by_stress = segment().conditions[driver_].is_of_stress();
  const bool flows = by_stress && strain_in_branch() >= flow_strain;
  if (undrained_stress_ > 0 && !liquefaction.happened()) {
    const double mean = state.stress.trace() / dim;
    const double lost = 1 - std::max(mean, confining_stress(state.stress)) / undrained_stress_;
    const double swing = by_stress && branch > 0 ? strain_in_branch() : 0;
    liquefaction = {segment().liquefaction.sign(lost, swing, flows && mean < undrained_stress_),
                    number, strain_size<dim>(state.strain - first_strain)};
    liquefaction_cycles = cycles;
    is_landmark = is_landmark || liquefaction.happened();
  }
  const bool is_liquid = undrained_stress_ > 0 && liquefaction.happened();
  if (is_liquid && (segment().liquefaction.ends_test || flows)) is_stopped_ = true;
  if (is_stopped_ || !flows) return;
  throw std::runtime_error(
      fmt::format("the specimen flows in segment {}: after a strain of {:.2g} its {} is {:.4g} Pa, "
                  "short of the "
                  "{:.4g} Pa asked for. Give a strain as the target",
                  number + 1, strain_in_branch(), segment().conditions[driver_].name,
                  value(driver_), ends_[driver_]));
}

template <int dim>
void StressPath<dim>::follow() {
  travel += strain_size<dim>(state.strain - last_strain_);
  pause_.follow(simulation_, settings_.break_tolerance);
  is_landmark = false;
  const double planned = driver_ < 0 || segment().conditions[driver_].is_of_stress()
                             ? 0
                             : std::abs((ends_ - starts_)[driver_]) / steering_.value().driver_gain;
  if (strain_in_branch() > 2 * flow_strain + 3 * planned) {
    throw std::runtime_error(
        fmt::format("the specimen flows in segment {}: it cannot carry the stresses that are held",
                    number + 1));
  }
  if (driver_ < 0) return;
  if (!pause_.holds()) adapt_speed(state.stress - last_stress_);
  peak_deviator_ = std::max(peak_deviator_, deviator_of<dim>(state.stress));
  count_cycles();
  is_stopped_ = meets_a_stop();
  watch_liquefaction();
  is_landmark = is_landmark || is_stopped_ || (has_arrived() && !pause_.holds());
}

template <int dim>
void StressPath<dim>::run_phase(Phase phase, bool is_loading) {
  const auto begin_leg = [this, is_loading](Pace& pace) {
    // The stress can grow by half within a leg.
    pace.stress = 1.5 * std::max(strain_size<dim>(state.stress), least_stress_);
    pace.strain_rate = is_loading ? full_rate() : 0;
    if (is_loading) pace.quasi_static = settings_.quasi_static;
    if (pace.quasi_static) {
      pace.quasi_static->stress = stress_scale();
      pace.quasi_static->keeps_volume = undrained_stress_ > 0;
    }
    pace.least_force = least_stress_ * std::pow(simulation_.specimen().mean_diameter(), dim - 1) *
                       simulation_.specimen().thickness();
  };
  const auto miss = [this] {
    return errors().cwiseProduct(steering_.value().holds_stress).cwiseAbs().maxCoeff() /
           stress_scale();
  };
  phase.controls = state.controls();
  phase.controls.insert(phase.controls.begin(), {.begin_leg = begin_leg,
                                                 .act = [this] { act(); },
                                                 .follow = [this] { follow(); },
                                                 .miss = miss});
  phase.progress = [this] { return (number + segment_progress()) / settings_.segments.size(); };
  simulation_.run(phase);
  state.forget_lag();
}

template <int dim>
void StressPath<dim>::load(const std::vector<Observer>& observers) {
  const auto is_over = [this] { return is_stopped_ || (has_arrived() && !pause_.holds()); };
  for (is_stopped_ = false, aim(); driver_ >= 0; aim()) {
    run_phase({.stops = {{.after_stride = is_over}}, .observers = observers}, true);
    if (is_stopped_) {
      // What is held from here on is what the ramps have reached.
      const Rows off = errors();
      for (int k = 0; k < std::ssize(segment().conditions); ++k) ends_[k] = value(k) + off[k];
    }
    if (is_stopped_ || branch == 2 * segment().cycles) return;
    starts_ = ends_;
    ++branch;
    ends_[driver_] = centre_ + (branch == 2 * segment().cycles ? 0
                                : branch % 2 == 0              ? amplitude_
                                                               : -amplitude_);
    turning_strain_ = state.strain;
    speed_ = 0;
  }
}

template <int dim>
void StressPath<dim>::run(const std::vector<Observer>& observers,
                          const std::function<void()>& end_segment) {
  Specimen<dim>& specimen = simulation_.specimen();
  Kept kept = simulation_.keep();
  keep(kept);
  const auto rest = [&] {
    aim();
    run_phase({.pace = {.to_rest = true},
               .stops = {at_rest(simulation_, {settings_.rest.tolerance, step_limit_})}},
              false);
    stop_platens(specimen);
    stop_free_grains(specimen);
  };
  for (;; ++number, step = PathStep::fresh) {
    const PathSegment<dim>& own = segment();
    if (step == PathStep::fresh) {
      begin_segment();
      step = own.is_probe && before_probe_.empty() ? PathStep::calming : PathStep::loading;
      if (!own.is_probe) before_probe_.clear();
      if (step == PathStep::calming) ends_ = starts_;
    }
    if (step == PathStep::calming) {
      // A probe's answer is small, and would drown in what the grains still had to settle.
      rest();
      state.read();
      nominal_stress_ = state.stress;
      append_specimen(before_probe_, specimen);
      begin_segment();
      step = PathStep::loading;
    }
    if (step == PathStep::loading) {
      load(observers);
      step = PathStep::holding;
      hold_until_ = specimen.time + own.duration;
    }
    if (step == PathStep::holding) {
      aim();
      const auto is_over = [&] { return specimen.time >= hold_until_; };
      if (!is_over())
        run_phase({.stops = {{.after_stride = is_over}}, .observers = observers}, false);
      step = PathStep::resting;
      step_limit_ = simulation_.steps() + settings_.rest.step_limit;
    }
    const bool ends_early =
        undrained_stress_ > 0 && liquefaction.happened() && own.liquefaction.ends_test;
    if (own.rests && !ends_early) rest();
    aim();
    if (end_segment) end_segment();
    const Rows off = errors().cwiseProduct(steering_.value().holds_stress);
    nominal_stress_ = state.stress + steering_.value().strain_for(off);
    if (own.is_probe) {
      std::span<const double> numbers(before_probe_);
      specimen = take_specimen<dim>(numbers);
      simulation_.state().strain = first_strain;
      simulation_.state().strain_rate.setZero();
      state.read();
      nominal_stress_ = first_stress;
    }
    if ((ends_early && !own.is_probe) || number + 1 == std::ssize(settings_.segments)) break;
  }
  stop_platens(specimen);
}

template struct PathSegment<2>;
template struct PathSegment<3>;
template class StressPath<2>;
template class StressPath<3>;
template void require_rigid_can_follow(const PathSegment<2>&);
template void require_rigid_can_follow(const PathSegment<3>&);

}  // namespace arenite::dem
