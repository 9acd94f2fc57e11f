#include "dem/experiments/packing/gas.hpp"

#include <numeric>
#include <stdexcept>

#include "dem/parallel/loops.hpp"
#include "dem/parallel/random.hpp"
#include "dem/simulation/simulation.hpp"
#include "dem/step/time_step.hpp"

namespace arenite::dem {
namespace {

/// Steps of the golden ratio give each material its share of every stretch of sizes.
template <int dim>
int material_at(const GasSettings<dim>& settings, std::size_t rank) {
  std::vector<double> shares = settings.material_shares;
  if (shares.empty()) shares.assign(settings.materials.size(), 1);
  double place = std::fmod(static_cast<double>(rank) * std::numbers::phi, 1.0) *
                 std::accumulate(shares.begin(), shares.end(), 0.0);
  std::size_t pick = 0;
  while (pick + 1 < shares.size() && place >= shares[pick]) place -= shares[pick++];
  return settings.materials[pick];
}

/// Pushes the grains apart as slightly larger, frictionless springs of equal mass.
template <int dim>
void remove_overlaps(Specimen<dim>& specimen) {
  constexpr double swelling = 0.02;
  Specimen<dim> springs;
  springs.materials = {Material{.law = ContactLaw::linear, .normal_stiffness = 1}};
  springs.cell = specimen.cell;
  springs.grains = specimen.grains;
  double smallest_radius = HUGE_VAL;
  for (Grain<dim>& grain : springs.grains) {
    smallest_radius = std::min(smallest_radius, grain.radius);
    grain.radius *= 1 + swelling;
    grain.mass = grain.radius;
    grain.material = 0;
  }
  Simulation<dim> simulation(springs);
  simulation.state().skin = 0.5;
  const auto are_apart = [&] {
    if (simulation.steps() > 1e5)
      throw std::runtime_error("the grains of the gas could not be parted");
    return simulation.sample().largest_overlap <= swelling * smallest_radius;
  };
  simulation.run({.pace = {.to_rest = true,
                           .time_step = 0.3 * safe_time_step(springs, {.damped = false}),
                           .leg_steps = one_leg},
                  .stops = {{.after_stride = are_apart}}});
  parallel_for(specimen.grains.size(),
               [&](std::size_t i) { specimen.grains[i].position = springs.grains[i].position; });
}

}  // namespace

template <int dim>
void make_gas(const GasSettings<dim>& settings, std::uint64_t seed, Specimen<dim>& specimen) {
  constexpr double solid_fraction = dim == 2 ? 0.6 : 0.4;
  specimen.grains.assign(settings.grains, {});
  specimen.contacts.clear();
  parallel_for(settings.grains, [&](std::size_t i) {
    Grain<dim>& grain = specimen.grains[i];
    grain.radius = settings.sizes.radius_at(i, settings.grains);
    grain.material = material_at(settings, i);
    grain.mass = specimen.materials[grain.material].density * specimen.grain_volume(grain.radius);
  });
  const double scale =
      std::pow(specimen.solid_measure() / solid_fraction / settings.shape.prod(), 1.0 / dim);
  specimen.cell = {Vector<dim>::Zero(), (scale * settings.shape).asDiagonal()};
  specimen.cell.periodic.fill(true);
  const KeyedRandom random(seed, "gas");
  parallel_for(settings.grains, [&](std::size_t i) {
    for (int axis = 0; axis < dim; ++axis) {
      specimen.grains[i].position[axis] = random.uniform(i, axis) * specimen.cell.edges(axis, axis);
    }
  });
  remove_overlaps(specimen);
}

template <int dim>
void add_random_velocities(double speed, std::uint64_t seed, Specimen<dim>& specimen) {
  auto& grains = specimen.grains;
  const KeyedRandom random(seed, "velocity");
  const auto drawn = [&](std::size_t i) {
    Vector<dim> velocity;
    for (int axis = 0; axis < dim; ++axis)
      velocity[axis] = speed * (2 * random.uniform(i, axis) - 1);
    return velocity;
  };
  const auto free_mass = [&](std::size_t i) { return grains[i].fixed ? 0 : grains[i].mass; };
  const Vector<dim> drift = ordered_sum<Vector<dim>>(grains.size(), Vector<dim>::Zero(),
                                                     [&](std::size_t i) {
                                                       return Vector<dim>(free_mass(i) * drawn(i));
                                                     }) /
                            ordered_sum(grains.size(), 0.0, free_mass);
  parallel_for(grains.size(), [&](std::size_t i) {
    if (!grains[i].fixed) grains[i].velocity += drawn(i) - drift;
  });
}

template void make_gas(const GasSettings<2>&, std::uint64_t, Specimen<2>&);
template void make_gas(const GasSettings<3>&, std::uint64_t, Specimen<3>&);
template void add_random_velocities(double, std::uint64_t, Specimen<2>&);
template void add_random_velocities(double, std::uint64_t, Specimen<3>&);

}  // namespace arenite::dem
