#include "postproc/structure/point_cloud.hpp"

#include <algorithm>
#include <cmath>

#include "dem/parallel/random.hpp"
#include "postproc/structure/open_edges.hpp"

namespace arenite::postproc {
namespace {

constexpr int bins_a_range = 2;

template <int dim>
dem::Cell<dim> box_of_points(const dem::Cell<dim>& cell,
                             const std::vector<dem::Vector<dim>>& points) {
  const dem::Periodicity<dim> periodicity(cell);
  const auto bounds = dem::bounds_of<dim>(
      points.size(), [&](std::size_t i) { return periodicity.fractional(points[i]); });
  return fit_open_edges(cell, bounds);
}

}  // namespace

template <int dim>
PointCloud<dim>::PointCloud(const dem::Cell<dim>& cell, std::vector<dem::Vector<dim>> points,
                            double range)
    : points_(std::move(points)),
      range_(range),
      box_(box_of_points(cell, points_)),
      periodicity_(box_) {
  double width = range / bins_a_range;
  const auto counts = [&] { return (box_.widths() / width).array().floor().max(1.0).eval(); };
  while (counts().prod() > 4.0 * static_cast<double>(points_.size()) + 1) width *= 1.2;
  for (int axis = 0; axis < dim; ++axis) counts_[axis] = static_cast<int>(counts()[axis]);
  bins_ = dem::group_items(points_.size(), static_cast<std::size_t>(counts().prod()),
                           [&](std::size_t i) {
                             const std::array<int, dim> place = place_of(points_[i]);
                             std::size_t bin = 0;
                             for (int axis = 0; axis < dim; ++axis)
                               bin = bin * counts_[axis] + place[axis];
                             return bin;
                           });
  choose_centres();
}

template <int dim>
std::array<int, dim> PointCloud<dim>::place_of(const dem::Vector<dim>& point) const {
  const dem::Vector<dim> fractions = periodicity_.fractional(periodicity_.wrap(point));
  std::array<int, dim> place{};
  for (int axis = 0; axis < dim; ++axis) {
    place[axis] =
        static_cast<int>(std::clamp(fractions[axis] * counts_[axis], 0.0, counts_[axis] - 1.0));
  }
  return place;
}

template <int dim>
std::vector<std::uint32_t> PointCloud<dim>::bins_near(const dem::Vector<dim>& point) const {
  const std::array<int, dim> place = place_of(point);
  std::vector<std::uint32_t> bins{0};
  for (int axis = 0; axis < dim; ++axis) {
    const int count = counts_[axis];
    int low = place[axis] - bins_a_range;
    int high = place[axis] + bins_a_range;
    if (!box_.periodic[axis] || high - low >= count) {
      low = box_.periodic[axis] ? 0 : std::max(low, 0);
      high = box_.periodic[axis] ? count - 1 : std::min(high, count - 1);
    }
    std::vector<std::uint32_t> finer;
    for (const std::uint32_t bin : bins) {
      for (int step = low; step <= high; ++step)
        finer.push_back(bin * count + (step + count) % count);
    }
    bins = std::move(finer);
  }
  return bins;
}

template <int dim>
void PointCloud<dim>::choose_centres() {
  constexpr double most_candidates = 2e7;
  // A point is compared with about as many as its own bin holds, in each bin near it.
  double candidates = 0;
  for (std::size_t bin = 0; bin + 1 < bins_.starts.size(); ++bin) {
    candidates += std::pow(static_cast<double>(bins_[bin].size()), 2);
  }
  for (const int count : counts_) candidates *= std::min(count, 2 * bins_a_range + 1);
  const double share = std::max(most_candidates / candidates, 100.0 / points_.size());
  const dem::KeyedRandom random(0, "centres");
  for (const std::uint32_t point : bins_.items) {
    if (random.uniform(point) < share) centres_.push_back(point);
  }
}

template class PointCloud<2>;
template class PointCloud<3>;

}  // namespace arenite::postproc
