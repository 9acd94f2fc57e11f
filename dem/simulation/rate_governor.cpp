#include "dem/simulation/rate_governor.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "dem/parallel/loops.hpp"

namespace arenite::dem {
namespace {

/// Shares of the largest stress: what it may change by in a step, so that the sides' control keeps
/// up, and what may go into speeding up the grains between two platens.
constexpr double stress_step = 1e-3;
constexpr double inertial_share = 0.005;
/// Of the first stress. A specimen that has less is weighed as if it had this.
constexpr double liquefied_share = 0.2;
/// Steps over which the unbalance and the stress's change are averaged.
constexpr double memory_steps = 80;

/// What the kinetic energy gains because scaled grains spin as rings do, and not as spheres.
template <int dim>
double spin_excess(const Sample<dim>& sample) {
  const double as_spheres = sample.translation_energy + 0.4 * sample.rotation_energy;
  return as_spheres > 0 ? sample.kinetic_energy() / as_spheres : 1;
}

}  // namespace

template <int dim>
void RateGovernor<dim>::begin_leg(const QuasiStatic& settings, double rate,
                                  const Specimen<dim>& specimen, const MassScaling& scaling) {
  if (!(settings.stress > 0)) throw std::invalid_argument("quasi-static loading needs a stress");
  settings_ = settings;
  if (settings.least_share >= 1 && !specimen.bonds.empty()) {  // Each break sets off others.
    settings_.unbalance /= 4;
    settings_.least_share = 0.05;
    settings_.most_share = 0.4;
  }
  time_step_ = scaling.time_step;
  true_mass_ = ordered_sum(specimen.grains.size(), 0.0, [&](std::size_t i) {
    return specimen.grains[i].fixed ? 0 : specimen.grains[i].mass;
  });
  least_force_ = liquefied_share * settings.stress * std::pow(specimen.mean_diameter(), dim - 1) *
                 specimen.thickness();
  elastic_change_ = scaling.modulus * rate * time_step_;
  // A periodic cell strains all at once, but platens must set the grains between them moving.
  const double reach = specimen.walls.empty() ? 0 : specimen.cell.edges(dim - 1, dim - 1) / 2;
  inertial_stress_ = specimen.bulk_density() * reach * reach / 2 * rate / time_step_;
}

template <int dim>
double RateGovernor<dim>::stress_size() const {
  return std::max(stress_.cwiseAbs().maxCoeff(), liquefied_share * settings_.stress);
}

template <int dim>
double RateGovernor<dim>::first_level() const {
  if (settings_.keeps_volume && settings_.least_share >= 1) return 1;
  return std::min(stress_step * settings_.stress / elastic_change_, 1.0);
}

template <int dim>
double RateGovernor<dim>::share() const {
  if (settings_.is_steady) return 1;
  return (level_ > 0 ? level_ : first_level()) / std::sqrt(inertia_scale_);
}

/// Each aim is met by a factor that grows with the miss, and the slowest one wins.
template <int dim>
double RateGovernor<dim>::wanted_level(double level, double steps) const {
  const auto towards = [&](double aim, double value, double lag) {
    return level * std::pow(aim / value, steps / lag);
  };
  const double for_balance = std::max(
      towards(settings_.unbalance, unbalance_, unbalance_ > settings_.unbalance ? 300 : 600),
      settings_.least_share);
  const double for_stress =
      std::max(towards(stress_step * stress_size(), stress_change_.cwiseAbs().maxCoeff(), 200),
               first_level());
  // The little dilation that comes with speed is a large stress at constant volume. So the test's
  // own inertial number is the most there, at whatever stress the specimen has gained.
  const double gained = std::max(stress_.trace() / dim / settings_.stress, 1.0);
  const double most = settings_.keeps_volume ? std::sqrt(gained) : settings_.most_share;
  return std::min({for_balance, for_stress, most, settings_.most_share});
}

template <int dim>
void RateGovernor<dim>::follow(const Sample<dim>& sample, double steps) {
  const double force = sample.mean_normal_force;
  const double unbalance = force > 0 ? sample.residual * std::min(force / least_force_, 1.0) : 0;
  const double mass = sample.mass / true_mass_;
  const double weight = std::min(steps / memory_steps, 1.0);
  inertia_scale_ +=
      (tally_.steps == 0 ? 1 : weight / 4) * (mass * spin_excess(sample) - inertia_scale_);
  unbalance_ += weight * (unbalance - unbalance_);
  if (level_ == 0) stress_ = sample.stress;
  stress_change_ += weight * ((sample.stress - stress_) / steps - stress_change_);
  stress_ = sample.stress;

  tally_.steps += steps;
  tally_.time += steps * time_step_;
  tally_.unbalance += steps * unbalance;
  tally_.mass_scale += steps * mass;
  tally_.largest_unbalance = std::max(tally_.largest_unbalance, unbalance);

  const double level = level_ > 0 ? level_ : first_level();
  const double change = steps * inertial_share * stress_size() / inertial_stress_;
  const double swing = std::exp(steps / 200);
  level_ = std::clamp(wanted_level(level, steps),
                      std::max(level / (swing * swing), level > 1 ? level - 3 * change : 0),
                      std::min(level * swing, std::max(level + change, 1.0)));
}

template <int dim>
void RateGovernor<dim>::keep(Kept& kept) {
  kept.add("rate_level", level_)
      .add("mean_unbalance", unbalance_)
      .add("inertia_scale", inertia_scale_);
  kept.add("governed_stress", stress_).add("governed_stress_change", stress_change_);
  kept.add("quasi_static_steps", tally_.steps).add("quasi_static_time", tally_.time);
  kept.add("unbalance_sum", tally_.unbalance).add("mass_scale_sum", tally_.mass_scale);
  kept.add("largest_unbalance", tally_.largest_unbalance);
}

template class RateGovernor<2>;
template class RateGovernor<3>;

}  // namespace arenite::dem
