#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "dem/stiffness/linear_network.hpp"

namespace arenite::dem {

class BundleSolver;

enum class SolverKind : std::uint8_t {
  automatic,  ///< direct in 2D and for small packings, where the factor stays small
  direct,
  iterative
};

/// The stiffness matrix of a network's free grains, ready to answer many loads.
template <int dim>
class Stiffness {
 public:
  /// One entry for each grain of the specimen.
  using Motions = std::vector<Motion<dim>>;

  /// Throws std::runtime_error if the network is unstable. `tolerance` is the iterative solver's.
  Stiffness(const Specimen<dim>& specimen, const LinearNetwork<dim>& network, SolverKind kind,
            double tolerance = 1e-7);
  ~Stiffness();

  /// For each k below `count`, load(k, loads) adds to zero loads, and use(k, moves) gets the moves
  /// that balance them. Both are called from several threads at once, and report(share done) from
  /// the caller's alone.
  void solve(std::size_t count, const std::function<void(std::size_t, Motions&)>& load,
             const std::function<void(std::size_t, const Motions&)>& use,
             const std::function<void(double)>& report = {}) const;

 private:
  void solve_bundle(std::size_t begin, std::size_t end,
                    const std::function<void(std::size_t, Motions&)>& load,
                    const std::function<void(std::size_t, const Motions&)>& use) const;

  std::size_t grain_count_;
  std::vector<GrainIndex> grain_of_row_;
  int block_size_;
  bool direct_;
  std::unique_ptr<BundleSolver> solver_;
};

/// Bytes that a Stiffness of so many grains takes, roughly.
double stiffness_memory(int dimension, double grains, SolverKind kind);

}  // namespace arenite::dem
