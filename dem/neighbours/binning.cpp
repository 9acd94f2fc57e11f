#include "dem/neighbours/binning.hpp"

#include <Eigen/LU>

#include "dem/neighbours/bounds.hpp"

namespace arenite::dem {
namespace {

constexpr int size_classes = 8;

/// Class k holds the radii down to a little under 2^-(k + 1) of the largest, so that a spread of
/// two to one is one class. The last holds all the rest.
int size_class_of(double radius, double largest) {
  int number = 0;
  for (double limit = 0.49 * largest; radius < limit && number + 1 < size_classes; limit /= 2)
    ++number;
  return number;
}

/// Bins as wide as two of these balls can reach, and half as wide along x, where a run of them
/// costs no more than one. `bounds` is in shares of the edges.
template <int dim>
BinLevel<dim> choose_bins(const Cell<dim>& cell, Bounds<dim> bounds, double radius, double gap,
                          std::size_t balls) {
  const Vector<dim> widths = cell.widths();
  double width = 2 * radius + std::max(gap, 0.0);
  for (int axis = 0; axis < dim; ++axis) {
    if (cell.periodic[axis]) bounds.low[axis] = 0;
    bounds.high[axis] = cell.periodic[axis] ? 1 : bounds.high[axis] + width / widths[axis];
  }
  Vector<dim> extent = (bounds.high - bounds.low).cwiseProduct(widths);
  extent[0] *= 2;
  const auto counts = [&] { return (extent / width).array().floor().max(1.0).eval(); };
  // The bins of all levels must fit 32 bits.
  const double most = std::min(6.0 * static_cast<double>(balls), 5e8);
  while (counts().prod() > most) width *= 1.2;
  const Vector<dim> per_edge = counts().matrix().cwiseQuotient(bounds.high - bounds.low);
  const Tensor<dim> slopes = per_edge.asDiagonal() * cell.edges.inverse();
  BinLevel<dim> level{radius};
  for (int axis = 0; axis < dim; ++axis) {
    level.counts[axis] = static_cast<int>(counts()[axis]);
    for (int k = 0; k < dim; ++k) level.slopes[axis][k] = slopes(axis, k);
    level.offsets[axis] = -slopes.row(axis).dot(cell.origin) - per_edge[axis] * bounds.low[axis];
    level.bins_per_metre[axis] = per_edge[axis] / widths[axis];
  }
  return level;
}

/// The largest radius in each size class, or 0.
template <int dim>
std::array<double, size_classes> class_radii(const RawVector<Ball<dim>>& balls) {
  using Radii = std::array<double, size_classes>;
  const double largest = parallel_max(balls.size(), [&](std::size_t i) { return balls[i].radius; });
  std::vector<Radii> parts(chunk_count(balls.size()));
  for_chunks(balls.size(), [&](std::size_t chunk, std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      double& radius = parts[chunk][size_class_of(balls[i].radius, largest)];
      if (balls[i].radius > radius) radius = balls[i].radius;
    }
  });
  Radii radii{};
  for (const Radii& part : parts) {
    for (int k = 0; k < size_classes; ++k) radii[k] = std::max(radii[k], part[k]);
  }
  return radii;
}

}  // namespace

template <int dim>
Bins<dim> sort_into_bins(const RawVector<Ball<dim>>& balls, const Cell<dim>& cell, double gap) {
  const std::size_t count = balls.size();
  const Periodicity<dim> periodicity(cell);
  const Bounds<dim> bounds = bounds_of<dim>(cell.fully_periodic() ? 0 : count, [&](std::size_t i) {
    return periodicity.fractional(balls[i].position);
  });
  Bins<dim> bins{.gap = gap, .periodic = cell.periodic};
  for (int k = 0; k < dim * dim; ++k) bins.edges[k / dim][k % dim] = cell.edges(k);
  std::uint32_t bin_count = 0;
  for (const double radius : class_radii(balls)) {
    if (radius == 0) continue;
    BinLevel<dim>& level = bins.levels.emplace_back(choose_bins(cell, bounds, radius, gap, count));
    level.first_bin = bin_count;
    bin_count += Eigen::Array<int, dim, 1>(level.counts.data()).prod();
  }
  RawVector<std::uint32_t> bin_of(count);
  parallel_for(count, [&](std::size_t i) {
    const BinLevel<dim>* level = &bins.levels.back();
    while (balls[i].radius > level->largest_radius) --level;
    std::uint32_t bin = 0;
    for (int axis = dim - 1; axis >= 0; --axis) {
      bin = bin * level->counts[axis] +
            level->bin_at(level->coordinate(balls[i].position.data(), axis), axis);
    }
    bin_of[i] = level->first_bin + bin;
  });
  bins.contents = group_items(count, bin_count, [&](std::size_t i) { return bin_of[i]; });

  for (RawVector<double>& column : bins.columns) {
    column.resize(count + Bins<dim>::spare_slots);
    std::fill(column.begin() + count, column.end(), 0);
  }
  bins.labels.resize(count + Bins<dim>::spare_slots);
  parallel_for(count, [&](std::size_t slot) {
    const Ball<dim>& ball = balls[bins.contents.items[slot]];
    for (int k = 0; k < dim; ++k) bins.columns[k][slot] = ball.position[k];
    bins.columns[dim][slot] = ball.radius;
    bins.labels[slot] = ball.label;
  });
  return bins;
}

template Bins<2> sort_into_bins(const RawVector<Ball<2>>&, const Cell<2>&, double);
template Bins<3> sort_into_bins(const RawVector<Ball<3>>&, const Cell<3>&, double);

}  // namespace arenite::dem
