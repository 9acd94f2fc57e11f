#pragma once

#include "coupling/overlap/coupled_body.hpp"

namespace arenite::coupling {

/// The stress of a coupled body as it is now, in Pa, at the places of its state at rest. The
/// grains' part is smoothed by a Gaussian with a deviation of 1.5 diameters.
template <int dim>
class BlendedStress {
 public:
  /// The body must outlive this, and not advance meanwhile.
  explicit BlendedStress(const CoupledBody<dim>& body);

  /// The grains' and the continuum's, each by its share; nothing outside the body.
  [[nodiscard]] std::optional<dem::Tensor<dim>> at(const dem::Vector<dim>& place) const;
  /// m; the continuum's, or the nearest grain's where the grains have the larger share.
  [[nodiscard]] dem::Vector<dim> node_displacement(int node) const;
  /// The mean change since the rest, of the core's grains; nothing if it has none.
  [[nodiscard]] std::optional<dem::Tensor<dim>> core_change() const;

  /// The stress of grains that have this moment for each m³ that they filled at rest. Their change
  /// of volume is taken to be elastic.
  [[nodiscard]] dem::Tensor<dim> true_stress(const dem::Tensor<dim>& moment) const;

 private:
  const CoupledBody<dim>& body_;
  double width_;
  dem::Tensor<dim> shrinking_;  ///< 1/Pa; the loss of volume under each component of stress
  std::vector<dem::Tensor<dim>> moments_;
  std::vector<double> volumes_;  ///< m³ that each grain stands for, times its share
  continuum::BoxTree<dim> grains_;
};

/// Of the bonds that can break.
struct CoreDamage {
  double bonds = 0;
  double near_overlap = 0;  ///< the broken share of those within three diameters of the overlap
};

template <int dim>
CoreDamage core_damage(const CoupledBody<dim>& body);

}  // namespace arenite::coupling
