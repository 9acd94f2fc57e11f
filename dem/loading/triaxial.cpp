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
void TriaxialTest<dim>::check_strength(const Reading& now) const {
  constexpr double flow_strain = 0.3;
  if (target().kind != LoadTarget::Kind::deviator_stress) return;
  if (direction_ * axial_strain(now) < flow_strain) return;
  throw std::runtime_error(fmt::format(
      "the specimen flows: at an axial strain of {:.2g} it carries a deviator stress of {:.4g} Pa, "
      "short of the {:.4g} Pa asked for. Give a strain as the target",
      axial_strain(now), now.axial_stress - now.lateral_stress, target().value));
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
  if (direction_ == 0) direction_ = strain_to_go(apparatus) < 0 ? -1 : 1;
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
    at_target = (arrived(apparatus) && !waiting()) || broken_ >= settings_.most_breaks;
    observe(now, at_target);
  }
  apparatus.finish();
  check_strength(now);
  if (!at_target) return false;
  direction_ = speed_ = 0;
  const double branches = static_cast<double>(settings_.path.size()) * settings_.cycles;
  if (++branch_ < branches && broken_ < settings_.most_breaks) return false;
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
}

template class TriaxialTest<2>;
template class TriaxialTest<3>;

}  // namespace arenite::dem
