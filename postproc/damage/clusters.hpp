#pragma once

// How damage gathers.

#include <array>
#include <vector>

#include "dem/specimen/specimen.hpp"

namespace arenite::postproc {

using GrainPair = std::array<dem::GrainIndex, 2>;

/// Joins pairs that share a grain into clusters, as they are added.
class PairClusters {
 public:
  explicit PairClusters(std::size_t grains);

  void add(const GrainPair& pair);
  /// The pairs in each cluster, largest first.
  [[nodiscard]] std::vector<double> sizes() const;
  /// Of the cluster with the most pairs, and of that with the most grains.
  [[nodiscard]] double most_pairs() const { return most_pairs_; }
  [[nodiscard]] double most_grains() const { return most_grains_; }
  /// The grain that stands for this one's cluster.
  dem::GrainIndex root_of(dem::GrainIndex grain);

 private:
  std::vector<dem::GrainIndex> parents_;
  std::vector<double> pairs_;  ///< at a root; 0 elsewhere
  std::vector<double> grains_;
  double most_pairs_ = 0;
  double most_grains_ = 1;
};

/// The chance that two of the points are closer than `range`, which is cut to fit a periodic cell.
/// That of some breaks over that of all bonds is the clustering index: 1 for damage at random,
/// whatever the specimen's shape.
template <int dim>
double close_pair_share(const dem::Cell<dim>& cell, std::vector<dem::Vector<dim>> points,
                        double range);

}  // namespace arenite::postproc
