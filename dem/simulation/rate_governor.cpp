#include "dem/simulation/rate_governor.hpp"

#include <algorithm>
#include <cmath>

#include "dem/parallel/loops.hpp"

namespace arenite::dem {
namespace {
#define KNOB(name, value)                                              \
  ([] {                                                                \
    static const double v = getenv(name) ? atof(getenv(name)) : value; \
    return v;                                                          \
  }())

/// Shares of the largest stress: what it may change by in a stride, and what may go into speeding
/// up the grains between two platens.
#define stress_step KNOB("STEP", 0.02)
#define inertial_share KNOB("INER", 0.02)
/// Unbalance alone slows a test no further, as loose fragments never come to rest.
#define least_level KNOB("LEAST", 0.3)
/// Of the reference stress. Below it a specimen has liquefied, and what is left to resolve is nil.
#define liquefied_share KNOB("LIQ", 0.2)

}  // namespace

template <int dim>
void RateGovernor<dim>::begin_leg(const QuasiStatic& settings, double rate,
                                  const Specimen<dim>& specimen, const MassScaling& scaling,
                                  double stride_steps) {
  settings_ = settings;
  stride_steps_ = stride_steps;
  stride_time_ = stride_steps * scaling.time_step;
  true_mass_ = ordered_sum(specimen.grains.size(), 0.0, [&](std::size_t i) {
    return specimen.grains[i].fixed ? 0 : specimen.grains[i].mass;
  });
  least_force_ = liquefied_share * settings.stress * std::pow(specimen.mean_diameter(), dim - 1) *
                 specimen.thickness();
  elastic_change_ = scaling.modulus * rate * stride_time_;
  // A periodic cell strains all at once, but platens must set the grains between them moving.
  const double reach = specimen.walls.empty() ? 0 : specimen.cell.edges(dim - 1, dim - 1) / 2;
  inertial_stress_ = specimen.bulk_density() * reach * reach / 2 * rate / stride_time_;
}

template <int dim>
double RateGovernor<dim>::stress_size() const {
  return std::max(stress_.cwiseAbs().maxCoeff(), liquefied_share * settings_.stress);
}

template <int dim>
double RateGovernor<dim>::share() const {
  if (settings_.is_steady) return 1;
  const double first = std::min({stress_step * settings_.stress / elastic_change_,
                                 inertial_share * settings_.stress / inertial_stress_, 1.0});
  return (level_ > 0 ? level_ : first) / std::sqrt(mass_scale_);
}

template <int dim>
void RateGovernor<dim>::follow(const Sample<dim>& sample) {
  constexpr double memory = 0.25;
  const double paced_time = share() * stride_time_;
  const double level = share() * std::sqrt(mass_scale_);
  const double force = sample.mean_normal_force;
  const double unbalance = force > 0 ? sample.residual * std::min(force / least_force_, 1.0) : 0;
  tally_.steps += stride_steps_;
  tally_.time += stride_time_;
  tally_.paced_time += paced_time;
  tally_.unbalance += paced_time * unbalance;
  tally_.mass_scale += paced_time * sample.mass / true_mass_;
  tally_.largest_unbalance = std::max(tally_.largest_unbalance, unbalance);

  unbalance_ += memory * (unbalance - unbalance_);
  mass_scale_ += memory / 10 * (sample.mass / true_mass_ - mass_scale_);
  if (level_ == 0) stress_ = sample.stress;
  stress_change_ += memory * (sample.stress - stress_ - stress_change_);
  stress_ = sample.stress;

  const double gain = KNOB("GAIN", 0.03);
  const double for_balance = std::max(level * std::pow(settings_.unbalance / unbalance_, gain),
                                      std::min(1.1 * level, least_level));
  const double for_stress =
      level *
      std::pow(stress_step * stress_size() / stress_change_.cwiseAbs().maxCoeff(), KNOB("GS", 0.1));
  const double most_change = inertial_share * stress_size() / inertial_stress_;
  level_ = std::clamp(std::min({for_balance, for_stress, fastest_share}),
                      std::max(0.8 * level, level - 3 * most_change),
                      std::min(KNOB("RISE", 1.1) * level, level + most_change));
}

template <int dim>
void RateGovernor<dim>::keep(Kept& kept) {
  kept.add("rate_level", level_).add("mean_unbalance", unbalance_).add("mass_scale", mass_scale_);
  kept.add("governed_stress", stress_).add("governed_stress_change", stress_change_);
  kept.add("quasi_static_steps", tally_.steps).add("quasi_static_time", tally_.time);
  kept.add("paced_time", tally_.paced_time).add("unbalance_sum", tally_.unbalance);
  kept.add("mass_scale_sum", tally_.mass_scale).add("largest_unbalance", tally_.largest_unbalance);
}

template class RateGovernor<2>;
template class RateGovernor<3>;

}  // namespace arenite::dem
