#include "dem/neighbours/near_pairs.hpp"

#include <fmt/format.h>

#include <cmath>
#include <stdexcept>

#include "dem/neighbours/bounds.hpp"
#include "dem/parallel/groups.hpp"

namespace arenite::dem {
namespace {

/// Bins along the cell's edges, sized for the mean grain. Each pair is found by its larger grain,
/// which scans as many bins as it needs, so that a few large grains do not slow the many small.
template <int dim>
class NeighbourGrid {
 public:
  NeighbourGrid(const Specimen<dim>& specimen, double gap)
      : cell_(specimen.cell), periodicity_(cell_), gap_(gap) {
    const auto& grains = specimen.grains;
    choose_bins(specimen);
    std::vector<std::uint32_t> bin_of(grains.size());
    parallel_for(grains.size(), [&](std::size_t i) {
      const Vector<dim> place = bin_coordinates(periodicity_.wrap(grains[i].position));
      for (int axis = dim - 1; axis >= 0; --axis) {
        bin_of[i] = bin_of[i] * counts_[axis] +
                    std::clamp(static_cast<int>(place[axis]), 0, counts_[axis] - 1);
      }
    });
    bins_ = group_items(grains.size(), counts_.prod(), [&](std::size_t i) { return bin_of[i]; });
    balls_.resize(grains.size());
    parallel_for(grains.size(), [&](std::size_t k) {
      const Grain<dim>& grain = grains[bins_.items[k]];
      balls_[k] = {periodicity_.wrap(grain.position), grain.radius};
    });
  }

  /// Appends the pairs in which the k-th grain in bin order is the larger.
  void search(std::size_t k, std::vector<NearPair<dim>>& pairs) const {
    const Vector<dim> centre = bin_coordinates(balls_[k].position);
    const Vector<dim> reach = (2 * balls_[k].radius + gap_) * bins_per_metre_;
    Counts low = (centre - reach).array().floor().template cast<int>();
    Counts high = (centre + reach).array().floor().template cast<int>();
    for (int axis = 0; axis < dim; ++axis) {
      if (cell_.periodic[axis]) continue;
      low[axis] = std::clamp(low[axis], 0, counts_[axis] - 1);
      high[axis] = std::clamp(high[axis], 0, counts_[axis] - 1);
    }
    scan<dim - 1>(k, low, high, 0, balls_[k].position, pairs);
  }

 private:
  using Counts = Eigen::Matrix<int, dim, 1>;
  struct Ball {
    Vector<dim> position;
    double radius = 0;
  };

  void choose_bins(const Specimen<dim>& specimen) {
    Bounds<dim> bounds = bounds_of<dim>(specimen.grains.size(), [&](std::size_t i) {
      return periodicity_.fractional(specimen.grains[i].position);
    });
    const Vector<dim> widths = cell_.widths();
    double bin_width = specimen.mean_diameter() + gap_;
    for (int axis = 0; axis < dim; ++axis) {
      if (cell_.periodic[axis]) bounds.low[axis] = 0;
      bounds.high[axis] = cell_.periodic[axis] ? 1 : bounds.high[axis] + bin_width / widths[axis];
    }
    const Vector<dim> extent = (bounds.high - bounds.low).cwiseProduct(widths);
    const auto counts = [&] { return (extent / bin_width).array().floor().max(1.0).eval(); };
    while (counts().prod() > 4.0 * static_cast<double>(specimen.grains.size())) bin_width *= 1.2;
    counts_ = counts().template cast<int>();
    low_ = bounds.low;
    bins_per_edge_ = counts().matrix().cwiseQuotient(bounds.high - bounds.low);
    bins_per_metre_ = bins_per_edge_.cwiseQuotient(widths);
  }

  [[nodiscard]] Vector<dim> bin_coordinates(const Vector<dim>& position) const {
    return (periodicity_.fractional(position) - low_).cwiseProduct(bins_per_edge_);
  }

  /// Walks the bins along one axis, image by image. Bins along x are contiguous.
  template <int axis>
  void scan(std::size_t k, const Counts& low, const Counts& high, int row,
            const Vector<dim>& position, std::vector<NearPair<dim>>& pairs) const {
    const int count = counts_[axis];
    for (int image = low[axis] < 0 ? -1 : 0; image * count <= high[axis]; ++image) {
      const Vector<dim> shifted = position - image * cell_.edges.col(axis);
      const int begin = row * count + std::max(low[axis] - image * count, 0);
      const int end = row * count + std::min(high[axis] - image * count + 1, count);
      if constexpr (axis == 0) {
        compare(k, bins_.starts[begin], bins_.starts[end], shifted, pairs);
      } else {
        for (int bin = begin; bin < end; ++bin) scan<axis - 1>(k, low, high, bin, shifted, pairs);
      }
    }
  }

  void compare(std::size_t k, std::size_t begin, std::size_t end, const Vector<dim>& position,
               std::vector<NearPair<dim>>& pairs) const {
    const double radius = balls_[k].radius;
    for (std::size_t other = begin; other < end; ++other) {
      const Ball& ball = balls_[other];
      const Vector<dim> branch = position - ball.position;
      const double reach = radius + ball.radius + gap_;
      // Without short circuits, so that there is one branch, and it is seldom taken.
      const int larger = static_cast<int>(ball.radius < radius) |
                         (static_cast<int>(ball.radius == radius) & static_cast<int>(other < k));
      if ((larger & static_cast<int>(branch.squaredNorm() < reach * reach)) == 0) continue;
      const GrainIndex i = bins_.items[k];
      const GrainIndex j = bins_.items[other];
      pairs.push_back({std::min(i, j), std::max(i, j), (i < j ? 1.0 : -1.0) * branch});
    }
  }

  Cell<dim> cell_;
  Periodicity<dim> periodicity_;
  double gap_;
  Counts counts_;
  Vector<dim> low_;
  Vector<dim> bins_per_edge_;
  Vector<dim> bins_per_metre_;
  Groups bins_;
  std::vector<Ball> balls_;
};

}  // namespace

template <int dim>
double largest_search_gap(const Specimen<dim>& specimen) {
  double width = HUGE_VAL;
  for (int axis = 0; axis < dim; ++axis) {
    if (specimen.cell.periodic[axis]) width = std::min(width, specimen.cell.widths()[axis]);
  }
  return width / 2 - 2 * specimen.largest_radius();
}

template <int dim>
std::vector<NearPair<dim>> find_near_pairs(const Specimen<dim>& specimen, double gap) {
  const std::size_t count = specimen.grains.size();
  if (count == 0) return {};
  if (!(gap <= largest_search_gap(specimen))) {
    throw std::invalid_argument(fmt::format(
        "the periodic cell must be over {:.4g} m wide, or a grain would meet two images of "
        "another: use more grains, or tile the cell",
        4 * specimen.largest_radius() + 2 * gap));
  }
  const NeighbourGrid<dim> grid(specimen, gap);
  const auto search = [&](std::size_t k, auto& pairs) { grid.search(k, pairs); };
  return sorted_pairs(collect_parts<NearPair<dim>>(count, search), count);
}

template <int dim>
std::vector<NearPair<dim>> find_near_or_bonded_pairs(const Specimen<dim>& specimen, double gap) {
  std::vector<NearPair<dim>> pairs = find_near_pairs(specimen, gap);
  const Periodicity<dim> periodicity(specimen.cell);
  const auto add_missing = [&](const auto& joined) {
    const auto listed = match_pairs(joined, pairs);
    auto missing = ordered_collect<NearPair<dim>>(listed.size(), [&](std::size_t k, auto& found) {
      if (listed[k] != nullptr) return;
      found.push_back({joined[k].first, joined[k].second,
                       periodicity.nearest(specimen.grains[joined[k].first].position -
                                           specimen.grains[joined[k].second].position)});
    });
    if (missing.empty()) return;
    pairs =
        sorted_pairs<NearPair<dim>>({std::move(pairs), std::move(missing)}, specimen.grains.size());
  };
  add_missing(specimen.bonds);
  if (specimen.liquid.exists()) add_missing(specimen.contacts);
  return pairs;
}

template double largest_search_gap(const Specimen<2>&);
template double largest_search_gap(const Specimen<3>&);
template std::vector<NearPair<2>> find_near_pairs(const Specimen<2>&, double);
template std::vector<NearPair<3>> find_near_pairs(const Specimen<3>&, double);
template std::vector<NearPair<2>> find_near_or_bonded_pairs(const Specimen<2>&, double);
template std::vector<NearPair<3>> find_near_or_bonded_pairs(const Specimen<3>&, double);

}  // namespace arenite::dem
