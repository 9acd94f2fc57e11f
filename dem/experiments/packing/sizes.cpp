#include "dem/experiments/packing/sizes.hpp"

#include <algorithm>
#include <cmath>

#include "dem/parallel/loops.hpp"

namespace arenite::dem {
namespace {

/// Volume uniform in r means a number density r^-p. This is the mean of r^p between two quantiles.
double mean_volume_if_uniform(double low, double high, int power, double from, double to) {
  const double rise = 1 - std::pow(low / high, power - 1);
  const auto radius = [&](double quantile) {
    return low * std::pow(1 - quantile * rise, -1.0 / (power - 1));
  };
  const double number = rise * std::pow(low, 1 - power) / (power - 1);
  return (radius(to) - radius(from)) / (number * (to - from));
}

/// Volume uniform in log r means that the count above r, within one sieve class, is linear in r^-p.
double mean_volume_if_graded(const Grading& grading, int power, double from, double to) {
  struct SieveClass {
    double volume_per_log, rise, number;
  };
  std::vector<SieveClass> classes(grading.radii.size() - 1);
  double total = 0;
  for (std::size_t i = 0; i < classes.size(); ++i) {
    const double width = std::log(grading.radii[i + 1] / grading.radii[i]);
    const double density = (grading.passing[i + 1] - grading.passing[i]) / width;
    const double rise = -std::expm1(-power * width);
    classes[i] = {density, rise, density * rise / (power * std::pow(grading.radii[i], power))};
    total += classes[i].number;
  }
  double volume = 0;
  double below = 0;
  for (const SieveClass& sieve : classes) {
    const auto volume_up_to = [&](double quantile) {
      const double share = std::clamp((quantile * total - below) / sieve.number, 0.0, 1.0);
      return -sieve.volume_per_log * std::log1p(-share * sieve.rise) / power;
    };
    if (sieve.number > 0) volume += volume_up_to(to) - volume_up_to(from);
    below += sieve.number;
  }
  return volume / (total * (to - from));
}

}  // namespace

double Grading::passing_at(double radius) const {
  if (radius <= radii.front()) return passing.front();
  if (radius >= radii.back()) return passing.back();
  const std::size_t next = std::ranges::upper_bound(radii, radius) - radii.begin();
  return std::lerp(passing[next - 1], passing[next],
                   std::log(radius / radii[next - 1]) / std::log(radii[next] / radii[next - 1]));
}

double Grading::radius_passing(double share) const {
  if (share <= passing.front()) return radii.front();
  if (share >= passing.back()) return radii.back();
  const std::size_t next = std::ranges::lower_bound(passing, share) - passing.begin();
  return radii[next - 1] *
         std::pow(radii[next] / radii[next - 1],
                  (share - passing[next - 1]) / (passing[next] - passing[next - 1]));
}

double SizeDistribution::radius_at(std::size_t rank, std::size_t count) const {
  const auto at = [&](double offset) {
    return (static_cast<double>(rank) + offset) / static_cast<double>(count);
  };
  const double quantile = at(0.5);
  if (kind == Kind::listed) {
    return radii[std::ranges::lower_bound(counts_up_to, quantile * counts_up_to.back()) -
                 counts_up_to.begin()];
  }
  if (kind == Kind::graded) {
    return std::pow(mean_volume_if_graded(grading, power, at(0), at(1)), 1.0 / power);
  }
  if (kind == Kind::two) return radius * (quantile < small_share ? 1 - spread : 1 + spread);
  // In so narrow a range, number and volume are spread alike.
  if (kind == Kind::uniform || spread < 1e-4) return radius * (1 + spread * (2 * quantile - 1));
  return radius *
         std::pow(mean_volume_if_uniform(1 - spread, 1 + spread, power, at(0), at(1)), 1.0 / power);
}

double SizeDistribution::mean_power(int exponent, std::size_t count) const {
  count = std::min<std::size_t>(count, 20000);
  double sum = 0;
  for (std::size_t rank = 0; rank < count; ++rank)
    sum += std::pow(radius_at(rank, count), exponent);
  return sum / static_cast<double>(count);
}

Grading SizeDistribution::grading_of(std::size_t count) const {
  std::vector<double> all(count);
  parallel_for(count, [&](std::size_t rank) { all[rank] = radius_at(rank, count); });
  const auto volume = [&](std::size_t rank) { return std::pow(all[rank], power); };
  const double total = ordered_sum(count, 0.0, volume);
  constexpr double finest_step = 1e-3;
  Grading made{{all.front()}, {0}};
  double below = 0;
  for (std::size_t rank = 0; rank < count; ++rank) {
    const double share = (below + volume(rank) / 2) / total;
    below += volume(rank);
    const bool is_near = share < made.passing.back() + finest_step;
    const bool ends_a_gap = rank + 1 < count && all[rank + 1] > 1.02 * made.radii.back();
    if (is_near && !ends_a_gap) continue;
    made.radii.push_back(std::max(all[rank], made.radii.back()));
    made.passing.push_back(share);
  }
  made.radii.push_back(std::max(all.back(), made.radii.back()));
  made.passing.push_back(1);
  return made;
}

}  // namespace arenite::dem
