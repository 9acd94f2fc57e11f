#include "postproc/damage/clusters.hpp"

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include "postproc/structure/point_cloud.hpp"

namespace arenite::postproc {

PairClusters::PairClusters(std::size_t grains)
    : parents_(grains), pairs_(grains, 0), grains_(grains, 1) {
  std::iota(parents_.begin(), parents_.end(), 0);
}

dem::GrainIndex PairClusters::root_of(dem::GrainIndex grain) {
  while (parents_[grain] != grain) grain = parents_[grain] = parents_[parents_[grain]];
  return grain;
}

void PairClusters::add(const GrainPair& pair) {
  const dem::GrainIndex root = root_of(pair[0]);
  const dem::GrainIndex other = root_of(pair[1]);
  if (other != root) {
    parents_[other] = root;
    pairs_[root] += std::exchange(pairs_[other], 0);
    grains_[root] += grains_[other];
  }
  most_pairs_ = std::max(most_pairs_, ++pairs_[root]);
  most_grains_ = std::max(most_grains_, grains_[root]);
}

std::vector<double> PairClusters::sizes() const {
  std::vector<double> sizes = pairs_;
  std::erase(sizes, 0);
  std::ranges::sort(sizes, std::greater());
  return sizes;
}

template <int dim>
double close_pair_share(const dem::Cell<dim>& cell, std::vector<dem::Vector<dim>> points,
                        double range) {
  if (points.size() < 2) return NAN;
  for (int axis = 0; axis < dim; ++axis) {
    if (cell.periodic[axis]) range = std::min(range, 0.499 * cell.widths()[axis]);
  }
  const auto others = static_cast<double>(points.size() - 1);
  const PointCloud<dim> cloud(cell, std::move(points), range);
  double close = 0;
  for (const std::size_t centre : cloud.centres()) {
    cloud.around(centre, [&](std::size_t, const dem::Vector<dim>&, double) { ++close; });
  }
  return close / others / static_cast<double>(cloud.centres().size());
}

template double close_pair_share(const dem::Cell<2>&, std::vector<dem::Vector<2>>, double);
template double close_pair_share(const dem::Cell<3>&, std::vector<dem::Vector<3>>, double);

}  // namespace arenite::postproc
