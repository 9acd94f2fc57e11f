#pragma once

#include <vector>

#include "dem/specimen/algebra.hpp"
#include "dem/step/block.hpp"

namespace arenite::dem {

/// The sums of all blocks after a step, added in the order of the blocks.
template <int dim>
struct StepTotals {
  using Contacts = std::array<double, ContactSums<dim>::size>;
  std::array<double, GrainSums::size> grains{};
  Damage damage;
  Contacts contacts{};  ///< of grains and walls together
  std::vector<Contacts> walls;

  /// Leaves the contact sums as they are if the step did not measure them.
  void gather(const std::vector<Block<dim>>& blocks, Measure measure);

  /// Σ force ⊗ branch, J.
  [[nodiscard]] Tensor<dim> virial() const {
    return Eigen::Map<const Tensor<dim>>(&contacts[ContactSums<dim>::virial]).transpose();
  }
  /// N, on the grains.
  [[nodiscard]] Vector<dim> wall_force(std::size_t wall) const {
    return Eigen::Map<const Vector<dim>>(&walls[wall][ContactSums<dim>::force]);
  }
};

}  // namespace arenite::dem
