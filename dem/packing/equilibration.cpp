#include "dem/packing/equilibration.hpp"

#include <fmt/format.h>

#include <stdexcept>
#include <utility>

#include "dem/contact/friction_share.hpp"
#include "dem/parallel/loops.hpp"
#include "dem/step/engine.hpp"
#include "dem/step/time_step.hpp"

namespace arenite::dem {

template <int dim>
void stop_free_grains(Specimen<dim>& specimen) {
  parallel_for(specimen.grains.size(), [&](std::size_t i) {
    if (specimen.grains[i].fixed) return;
    specimen.grains[i].velocity.setZero();
    specimen.grains[i].spin.setZero();
  });
}

template <int dim>
double inertial_time(const Specimen<dim>& specimen, double pressure) {
  const double solid_volume = ordered_sum(specimen.grains.size(), 0.0, [&](std::size_t i) {
    return specimen.grain_volume(specimen.grains[i].radius);
  });
  return specimen.mean_diameter() * std::sqrt(specimen.total_mass() / solid_volume / pressure);
}

template <int dim>
double Equilibration<dim>::pressure() const {
  return settings_.cell.holds_stress.select(settings_.cell.stress.cwiseAbs(), 0).maxCoeff();
}

template <int dim>
double Equilibration<dim>::stress_error() const {
  const CellControl<dim>& cell = settings_.cell;
  if (!cell.holds_stress.any()) return 0;
  const double scale = pressure() > 0 ? pressure() : sample_.stress.trace() / dim;
  return cell.holds_stress.select((sample_.stress - cell.stress).cwiseAbs(), 0).maxCoeff() / scale;
}

template <int dim>
Drive<dim> Equilibration<dim>::drive_for(const Specimen<dim>& specimen) const {
  Drive<dim> drive;
  drive.cell = settings_.cell;
  drive.minimise = minimising();
  Outlook outlook{.stress = pressure(), .damped = !minimising()};
  if (pressure() > 0) {
    drive.cell.largest_rate = settings_.inertial_number / inertial_time(specimen, pressure());
    outlook.speed = 2 * drive.cell.largest_rate * specimen.largest_radius();
  }
  drive.time_step = safe_time_step(specimen, outlook);
  return drive;
}

template <int dim>
bool Equilibration<dim>::run_leg(Specimen<dim>& specimen) {
  const std::int64_t steps_between_looks = specimen.is_rigid() ? 10 : 100;
  const bool frictionless = settings_.frictionless && !friction_came_on();
  const double aim = std::max(settings_.tolerance, frictionless ? settings_.friction_below : 0);
  // Among many grains, some avalanche always keeps FIRE going, and its heat hides the residual.
  if (aim > settings_.tolerance) stepper_.downhill_steps = 0;
  const FrictionShare<dim> friction(specimen, frictionless ? 0 : 1);
  Stepper<dim> stepper(specimen, stepper_, drive_for(specimen));
  bool arrived = false;
  for (std::int64_t step = 0; step < leg_steps(specimen) && !arrived; step += steps_between_looks) {
    sample_ = stepper.advance(steps_between_looks);
    arrived = minimising() ? imbalance() < aim : stress_error() < 0.02;
  }
  stepper.finish();
  return arrived;
}

template <int dim>
bool Equilibration<dim>::advance(Specimen<dim>& specimen) {
  settings_.tolerance = rest_tolerance(specimen, settings_.tolerance);
  if (!minimising() && pressure() == 0) phase_ = Phase::minimising;
  if (run_leg(specimen)) {
    stop_free_grains(specimen);
    if (minimising() && imbalance() < settings_.tolerance) return true;
    phase_ = minimising() ? Phase::gripping : Phase::minimising;
    return false;
  }
  const Tensor<dim>& strain = stepper_.strain;
  if ((strain - strain.trace() / dim * Tensor<dim>::Identity()).cwiseAbs().maxCoeff() > 0.4) {
    throw std::runtime_error(
        "the packing flows: it has been sheared by 40 % and still does not carry these stresses. "
        "Bring them closer together, or use more friction");
  }
  if (stepper_.steps >= settings_.step_limit) {
    throw std::runtime_error(fmt::format(
        "not at rest after {} steps: the force residual is {:.2g} and the stress error {:.2g}, "
        "against a tolerance of {:.2g}. Raise step_limit or tolerance",
        stepper_.steps, sample_.residual, stress_error(), settings_.tolerance));
  }
  return false;
}

template <int dim>
double Equilibration<dim>::progress() const {
  if (!minimising()) return std::min(stepper_.strain.cwiseAbs().maxCoeff(), 0.2);
  const double decades = std::log(std::min(sample_.residual + 1e-300, 0.01) / 0.01);
  return 0.2 +
         0.8 * std::clamp(decades / std::log(std::min(settings_.tolerance, 1e-3) / 0.01), 0.0, 1.0);
}

template <int dim>
std::vector<double> Equilibration<dim>::to_numbers() const {
  std::vector<double> numbers = stepper_.to_numbers();
  numbers.insert(numbers.begin(), static_cast<double>(phase_));
  return numbers;
}

template <int dim>
void Equilibration<dim>::restore(const std::vector<double>& numbers) {
  phase_ = static_cast<Phase>(numbers.at(0));
  stepper_ = StepperState<dim>::from_numbers({numbers.begin() + 1, numbers.end()});
}

template void stop_free_grains(Specimen<2>&);
template void stop_free_grains(Specimen<3>&);
template class Equilibration<2>;
template class Equilibration<3>;
template double inertial_time(const Specimen<2>&, double);
template double inertial_time(const Specimen<3>&, double);

}  // namespace arenite::dem
