#include "dem/specimen/specimen.hpp"

#include <algorithm>
#include <numbers>
#include <tuple>

#include "dem/parallel/loops.hpp"

namespace arenite::dem {

template <int dim>
void Specimen<dim>::set_ids(std::vector<GrainId> all, GrainId unused) {
  for (next_id = unused; !all.empty() && all.back() + 1 == next_id; --next_id) all.pop_back();
  all.shrink_to_fit();
  ids = std::move(all);
}

template <int dim>
double Specimen<dim>::grain_volume(double radius) const {
  return std::numbers::pi * radius * radius * (disc_length > 0 ? disc_length : 4 * radius / 3);
}

template <int dim>
double Specimen<dim>::mean_diameter() const {
  return 2 * ordered_sum(grains.size(), 0.0, [&](std::size_t i) { return grains[i].radius; }) /
         static_cast<double>(std::max<std::size_t>(grains.size(), 1));
}

template <int dim>
double Specimen<dim>::largest_radius() const {
  return parallel_max(grains.size(), [&](std::size_t i) { return grains[i].radius; });
}

template <int dim>
double Specimen<dim>::total_mass() const {
  return ordered_sum(grains.size(), 0.0, [&](std::size_t i) { return grains[i].mass; });
}

template <int dim>
double Specimen<dim>::kinetic_energy() const {
  return ordered_sum(grains.size(), 0.0, [&](std::size_t i) {
    return grains[i].fixed ? 0.0 : kinetic_energy_of(grains[i]);
  });
}

template <int dim>
double Specimen<dim>::thickness() const {
  if (dim == 3) return 1;
  return disc_length > 0 ? disc_length : mean_diameter();
}

template <int dim>
double Specimen<dim>::solid_measure() const {
  return ordered_sum(grains.size(), 0.0, [&](std::size_t i) {
    const double radius = grains[i].radius;
    return dim == 2 ? std::numbers::pi * radius * radius : grain_volume(radius);
  });
}

template <class Pair>
void sort_histories(std::vector<Pair>& pairs) {
  std::ranges::sort(pairs, [](const auto& a, const auto& b) {
    return std::tie(a.first, a.second) < std::tie(b.first, b.second);
  });
}

template struct Specimen<2>;
template struct Specimen<3>;
template void sort_histories(std::vector<ContactHistory<2>>&);
template void sort_histories(std::vector<ContactHistory<3>>&);
template void sort_histories(std::vector<Bond<2>>&);
template void sort_histories(std::vector<Bond<3>>&);

}  // namespace arenite::dem
