#pragma once

// What a segment of a stress path holds and what it drives. Compression is positive, strains are
// true ones, and a shear strain is the whole γ. The last axis is the axial one.

#include <optional>
#include <string>
#include <vector>

#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

/// A weighted sum of the upper entries of the stress and the strain, and what is asked of it.
template <int dim>
struct PathCondition {
  std::string name;
  Tensor<dim> stress_weights = Tensor<dim>::Zero();
  Tensor<dim> strain_weights = Tensor<dim>::Zero();  ///< Pa, if there are stress weights too
  std::optional<double> target = {};                 ///< left out, it keeps its value
  bool is_ratio = false;  ///< the target holds from the start, and is not ramped to

  [[nodiscard]] bool is_of_stress() const { return !stress_weights.isZero(0); }
  [[nodiscard]] bool ramps() const { return target && !is_ratio; }
  [[nodiscard]] const Tensor<dim>& weights() const {
    return is_of_stress() ? stress_weights : strain_weights;
  }
  [[nodiscard]] double value(const Tensor<dim>& stress, const Tensor<dim>& strain) const {
    return (stress_weights.cwiseProduct(stress) + strain_weights.cwiseProduct(strain)).sum();
  }
  /// Whether it treats the horizontal axes alike.
  [[nodiscard]] bool is_axisymmetric() const {
    return weights().isDiagonal(0) && weights()(0, 0) == weights()(dim - 2, dim - 2);
  }
};

/// The components, the axial, lateral, mean and deviator stress, and the axial, lateral and
/// volumetric strain. With `b`, the deviator is √(3 J₂) on the path that has it.
template <int dim>
std::vector<PathCondition<dim>> path_quantities(std::optional<double> b = {});

/// σyy − σxx = b (σzz − σxx).
template <int dim>
PathCondition<dim> intermediate_stress_condition(double b);

/// The deviator stress is this many times the mean stress.
template <int dim>
PathCondition<dim> stress_ratio_condition(double ratio, std::optional<double> b = {});

/// What a specimen's boundaries can do.
enum class PathFreedom {
  periodic,  ///< anything
  box,       ///< no shear
  round      ///< nor anything that tells the horizontal axes apart: a cylinder or a membrane
};

template <int dim>
PathFreedom path_freedom(const Specimen<dim>& specimen);

/// Adds what the conditions leave open: no shear strain, horizontal axes alike, and stresses that
/// stay. Throws std::invalid_argument if they conflict, or ask more than the boundaries can do.
template <int dim>
std::vector<PathCondition<dim>> complete_conditions(std::vector<PathCondition<dim>> conditions,
                                                    PathFreedom freedom);

/// Whether they leave the volume no freedom, as in an undrained test.
template <int dim>
bool keep_the_volume(const std::vector<PathCondition<dim>>& conditions);

}  // namespace arenite::dem
