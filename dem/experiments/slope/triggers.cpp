#include "dem/experiments/slope/triggers.hpp"

#include <algorithm>
#include <numbers>

namespace arenite::dem {

template <int dim>
Vector<dim> WaterTable::force_on(const Grain<dim>& grain, const Specimen<dim>& specimen,
                                 double height) const {
  if (!base) return Vector<dim>::Zero();
  const Vector<2> centre = in_section<dim>(grain.position);
  const double depth = std::min((height - base->height_of(centre)) / grain.radius, 1.0);
  if (depth <= -1) return Vector<dim>::Zero();
  const double share =
      specimen.disc_length > 0
          ? (std::acos(-depth) + depth * std::sqrt(1 - depth * depth)) / std::numbers::pi
          : (2 + depth * (3 - depth * depth)) / 4;
  const Vector<dim> normal = from_section<dim>(base->normal(centre[0]));
  return -share * specimen.grain_volume(grain.radius) * density * specimen.gravity.dot(normal) *
         normal;
}

template <int dim>
Vector<dim> Shaking<dim>::mean_between(double from, double to) const {
  Vector<dim> gain = Vector<dim>::Zero();
  const auto next = static_cast<std::size_t>(std::ranges::upper_bound(times, from) - times.begin());
  for (std::size_t k = std::max<std::size_t>(next, 1); k < times.size() && times[k - 1] < to; ++k) {
    const double first = std::max(from, times[k - 1]);
    const double last = std::min(to, times[k]);
    const double share = ((first + last) / 2 - times[k - 1]) / (times[k] - times[k - 1]);
    gain += (last - first) * ((1 - share) * accelerations[k - 1] + share * accelerations[k]);
  }
  return gain / (to - from);
}

template Vector<2> WaterTable::force_on(const Grain<2>&, const Specimen<2>&, double) const;
template Vector<3> WaterTable::force_on(const Grain<3>&, const Specimen<3>&, double) const;
template struct Shaking<2>;
template struct Shaking<3>;

}  // namespace arenite::dem
