#pragma once

#include <vector>

#include "dem/contact/network.hpp"
#include "postproc/structure/histogram.hpp"

namespace arenite::postproc {

/// ⟨n ⊗ n⟩ over contact normals (Gland 2003, eq. 3.10). All is zero without contacts.
template <int dim>
struct Fabric {
  dem::Tensor<dim> tensor = dem::Tensor<dim>::Zero();
  double anisotropy = 0;  ///< the largest eigenvalue less the smallest
  /// rad; of the main direction: from x, 0 to π, in 2D; above the horizontal, 0 to π/2, in 3D.
  double angle = 0;
};

template <int dim>
Fabric<dim> measure_fabric(const std::vector<dem::Contact<dim>>& contacts);

/// The unit directions of a stress's largest and smallest compression.
template <int dim>
struct StressAxes {
  dem::Vector<dim> major;
  dem::Vector<dim> minor;

  /// Half the difference of a tensor along the two; of their own stress, the largest shear.
  [[nodiscard]] double half_difference(const dem::Tensor<dim>& tensor) const {
    return (major.dot(tensor * major) - minor.dot(tensor * minor)) / 2;
  }
  [[nodiscard]] double half_sum(const dem::Tensor<dim>& tensor) const {
    return (major.dot(tensor * major) + minor.dot(tensor * minor)) / 2;
  }
};

template <int dim>
StressAxes<dim> axes_of(const dem::Tensor<dim>& stress);

/// Density per radian of the normals' angles from x, over a whole turn, with the first bin centred
/// on x. In 3D they are projected on the x-z plane, which leaves an isotropic rose round.
template <int dim>
Histogram contact_rose(const std::vector<dem::Contact<dim>>& contacts, int bins = 36);

}  // namespace arenite::postproc
