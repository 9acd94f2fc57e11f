#include "dem/loading/triaxial.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "dem/loading/gauges.hpp"

namespace arenite::dem {

template <int dim>
TriaxialTest<dim>::TriaxialTest(TriaxialSettings settings, const Specimen<dim>& specimen)
    : settings_(std::move(settings)),
      height_(height_of(specimen)),
      volume_(measure_of(specimen) * specimen.thickness()),
      apparatus_{.pump_pressure = settings_.confining_pressure} {
  require_testable(specimen);
  if (settings_.path.empty() || settings_.cycles < 1 || !(settings_.strain_rate > 0) ||
      !(settings_.confining_pressure > 0 || is_unconfined(specimen))) {
    throw std::invalid_argument("a test needs a target, a strain rate and a confining pressure");
  }
}

template <int dim>
const LoadTarget& TriaxialTest<dim>::target() const {
  return settings_.path[branch() % settings_.path.size()];
}

/// True strain, with its sign; for a stress, the least that it can take.
template <int dim>
double TriaxialTest<dim>::strain_to_go(const Apparatus<dim>& apparatus) const {
  const Reading& now = apparatus.reading();
  if (target().kind == LoadTarget::Kind::axial_strain) {
    return std::log(now.height / (height_ * (1 - target().value)));
  }
  return (target().value - now.axial_stress + now.lateral_stress) / apparatus.modulus();
}

template <int dim>
bool TriaxialTest<dim>::arrived(const Apparatus<dim>& apparatus) const {
  const double tolerance = target().kind == LoadTarget::Kind::axial_strain
                               ? 1e-9
                               : 1e-3 * settings_.confining_pressure / apparatus.modulus();
  return direction_ * strain_to_go(apparatus) < tolerance;
}

/// A platen that starts or stops at once sends a stress of ρ c v through the specimen. So it takes
/// several crossings of sound to change its speed.
template <int dim>
double TriaxialTest<dim>::next_speed(const Apparatus<dim>& apparatus) const {
  const double stride = apparatus.timing().stride_time;
  const double left = std::abs(strain_to_go(apparatus));
  const double full = settings_.strain_rate;
  const double acceleration = full / std::max(8 * apparatus.sound_time(), stride);
  const double speed = std::min(
      {full, speed_ + acceleration * stride, std::sqrt(2 * acceleration * left), left / stride});
  // Near its strength a specimen is far softer than the bound, and would never quite arrive.
  const bool by_stress = target().kind == LoadTarget::Kind::deviator_stress;
  return by_stress ? std::max(speed, std::min(full / 10, speed_ + acceleration * stride)) : speed;
}

template <int dim>
bool TriaxialTest<dim>::flows(const Reading& now) const {
  constexpr double flow_strain = 0.3;
  return target().kind == LoadTarget::Kind::deviator_stress &&
         direction_ * axial_strain(now) >= flow_strain;
}

template <int dim>
void TriaxialTest<dim>::check_strength(const Reading& now) const {
  if (!flows(now)) return;
  throw std::runtime_error(fmt::format(
      "the specimen flows: at an axial strain of {:.2g} it carries a deviator stress of {:.4g} Pa, "
      "short of the {:.4g} Pa asked for. Give a strain as the target",
      axial_strain(now), now.axial_stress - now.lateral_stress, target().value));
}

/// A cemented specimen may lose its lateral stress and still bear a large axial one, so the mean
/// stress must go too.
template <int dim>
Liquefaction::Sign TriaxialTest<dim>::sign_of_liquefaction(const Reading& now) const {
  using Sign = Liquefaction::Sign;
  const LiquefactionCriterion& criterion = settings_.liquefaction;
  const double pressure = settings_.confining_pressure;
  const double mean = (now.axial_stress + (dim - 1) * now.lateral_stress) / dim;
  if (std::max(mean, now.lateral_stress) <= (1 - criterion.pore_pressure_ratio) * pressure)
    return Sign::pore_pressure;
  const bool by_stress =
      std::ranges::count(settings_.path, LoadTarget::Kind::axial_strain, &LoadTarget::kind) == 0;
  if (by_stress && turns_ > 0 &&
      std::abs(axial_strain(now) - turning_strain_) >= criterion.double_amplitude) {
    return Sign::double_amplitude;
  }
  return flows(now) && mean < pressure ? Sign::flow : Sign::none;
}

/// Returns whether the specimen has liquefied just now.
template <int dim>
bool TriaxialTest<dim>::watch_liquefaction(const Reading& now) {
  if (!settings_.constant_volume) return false;
  const bool before = liquefaction_.happened();
  if (!before) liquefaction_ = {sign_of_liquefaction(now), branch(), axial_strain(now)};
  cut_short_ = liquefaction_.happened() && (settings_.liquefaction.ends_test || flows(now));
  return liquefaction_.happened() && !before;
}

template <int dim>
void TriaxialTest<dim>::begin_branch(const Apparatus<dim>& apparatus) {
  direction_ = strain_to_go(apparatus) < 0 ? -1 : 1;
  if (direction_ == -last_direction_) {
    turning_strain_ = axial_strain(apparatus.reading());
    ++turns_;
  }
  last_direction_ = direction_;
}

/// Loose fragments never come to rest, so the wait after the last bond has faded is bounded.
template <int dim>
void TriaxialTest<dim>::watch_bonds(const Reading& now) {
  constexpr double longest_wait = 25;
  if (now.fading_bonds > 0 || now.broken_bonds > broken_) {
    wait_ = longest_wait;
  } else if (waiting()) {
    wait_ = now.residual < settings_.break_tolerance ? 0 : wait_ - 1;
  }
  broken_ = now.broken_bonds;
}

template <int dim>
bool TriaxialTest<dim>::advance(Specimen<dim>& specimen, Mover<dim>& mover,
                                const Observer& observe) {
  Apparatus<dim> apparatus(specimen, mover, apparatus_,
                           {settings_.confining_pressure, settings_.strain_rate});
  const Reading& now = apparatus.reading();
  if (direction_ == 0) begin_branch(apparatus);
  Command command{.lateral_stress = settings_.confining_pressure};
  if (settings_.constant_volume) command.volume = volume_;
  bool at_target = false;
  for (int stride = 0; stride < apparatus.timing().strides && !at_target; ++stride) {
    if (!waiting()) speed_ = arrived(apparatus) ? 0 : next_speed(apparatus);
    command.axial_rate = waiting() ? 0 : direction_ * speed_;
    const double before = axial_strain(now);
    apparatus.stride(command);
    travel_ += std::abs(axial_strain(now) - before);
    watch_bonds(now);
    // Rigid cement stores no energy, so its breaks set nothing ringing.
    if (specimen.is_rigid()) wait_ = 0;
    const bool liquefies = watch_liquefaction(now);
    at_target =
        (arrived(apparatus) && !waiting()) || broken_ >= settings_.most_breaks || cut_short_;
    observe(now, at_target || liquefies);
  }
  apparatus.finish();
  if (!cut_short_) check_strength(now);
  if (!at_target) return false;
  direction_ = speed_ = 0;
  const double branches = static_cast<double>(settings_.path.size()) * settings_.cycles;
  if (++branch_ < branches && broken_ < settings_.most_breaks && !cut_short_) return false;
  stop_platens(specimen);
  return true;
}

template <int dim>
double TriaxialTest<dim>::planned_travel(int cycles) const {
  const auto& path = settings_.path;
  double pass = 0;
  for (std::size_t i = 0; i < path.size(); ++i) {
    if (path[i].kind != LoadTarget::Kind::axial_strain) return 0;
    if (i > 0) pass += std::abs(path[i].value - path[i - 1].value);
  }
  return std::abs(path[0].value) + cycles * pass +
         (cycles - 1) * std::abs(path.back().value - path[0].value);
}

template <int dim>
double TriaxialTest<dim>::progress() const {
  const double planned = planned_travel(settings_.cycles);
  if (planned > 0) return std::min(travel_ / planned, 1.0);
  return branch_ / (static_cast<double>(settings_.path.size()) * settings_.cycles);
}

template <int dim>
std::vector<double> TriaxialTest<dim>::to_numbers() const {
  std::vector<double> numbers{height_, volume_, branch_, direction_,
                              speed_,  travel_, broken_, wait_};
  numbers.insert(numbers.end(),
                 {last_direction_, turning_strain_, turns_, static_cast<double>(liquefaction_.sign),
                  static_cast<double>(liquefaction_.branch), liquefaction_.axial_strain});
  apparatus_.append_to(numbers);
  return numbers;
}

template <int dim>
void TriaxialTest<dim>::restore(std::vector<double> numbers) {
  apparatus_.take_from(numbers);
  std::size_t next = 0;
  for (double* number :
       {&height_, &volume_, &branch_, &direction_, &speed_, &travel_, &broken_, &wait_}) {
    *number = numbers.at(next++);
  }
  last_direction_ = direction_;
  // Older checkpoints end here.
  if (next == numbers.size()) return;
  for (double* number : {&last_direction_, &turning_strain_, &turns_}) *number = numbers.at(next++);
  liquefaction_ = {static_cast<Liquefaction::Sign>(static_cast<int>(numbers.at(next))),
                   static_cast<int>(numbers.at(next + 1)), numbers.at(next + 2)};
}

template class TriaxialTest<2>;
template class TriaxialTest<3>;

}  // namespace arenite::dem
