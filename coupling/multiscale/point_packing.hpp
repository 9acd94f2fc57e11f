#pragma once

// The periodic packing of one Gauss point. Its advance is a function of its arguments alone, so it
// gives the same bits on any thread or rank.

#include <span>
#include <string>
#include <vector>

#include "continuum/materials/voigt.hpp"
#include "dem/specimen/specimen.hpp"

namespace arenite::coupling {

struct PackingPace {
  double inertial_number = 1e-3;  ///< strain rate × d √(ρ/p) while a packing is strained
  double rest_tolerance = 3e-3;   ///< of the unbalanced forces over the mean contact force
  double step_limit = 5e4;        ///< of one rest
  /// Pa; stands in for the stress of a packing that has less. prepare_packing sets it.
  double least_stress = 0;
};

/// The grains keep axes of their own, on which the cell stays upper triangular. So a rigid turn
/// moves no grain, and changes only `frame`.
template <int dim>
struct PointPacking {
  using Tensor = dem::Tensor<dim>;

  dem::Specimen<dim> specimen;
  Tensor frame = Tensor::Identity();        ///< turns the own axes into the body's
  Tensor deformation = Tensor::Identity();  ///< its gradient so far, on the body's axes
  dem::Spin<dim> frame_rotation = dem::Spin<dim>::Zero();  ///< rad so far
  Tensor own_stress = Tensor::Zero();                      ///< Pa
  /// Pa, from the stiffness matrix, which is solved again once the packing has changed enough.
  continuum::VoigtMatrix<dim> own_moduli = continuum::VoigtMatrix<dim>::Zero();
  double moduli_age = 0;  ///< 1 when they are due
  double time_step = 0;   ///< s
  /// The strain at which the moduli would miss by the whole stress, going by the last advance.
  double safe_strain = 0;
  double coordination = 0;
  double steps = 0;     ///< of the last advance
  std::string failure;  ///< why the last advance left the packing unfit to go on, if it did

  /// Pa, on the body's axes.
  [[nodiscard]] Tensor stress() const { return frame * own_stress * frame.transpose(); }
  [[nodiscard]] continuum::VoigtMatrix<dim> moduli() const;
  /// Pa: the root mean square of the principal stresses, and no less than the pace's least.
  [[nodiscard]] double stress_size(const PackingPace& pace) const;
  [[nodiscard]] double whole_bonds() const;
  [[nodiscard]] double void_ratio() const { return 1 / specimen.solid_fraction() - 1; }
  /// rad: the mean of the grains', on the body's axes.
  [[nodiscard]] dem::Spin<dim> rotation() const;
  /// To look at, not to step: its cell need not be upper triangular.
  [[nodiscard]] dem::Specimen<dim> on_body_axes() const;

  void append_to(std::vector<double>& numbers) const;
  /// Takes one off the front.
  static PointPacking take_from(std::span<const double>& numbers);
};

/// Brings a specimen to rest, under a pressure (Pa) and no shear stress if one is given, and else
/// in its cell as it is. Throws std::invalid_argument unless it is periodic and bears a load or is
/// cemented, and std::runtime_error if it finds no rest.
template <int dim>
PointPacking<dim> prepare_packing(const dem::Specimen<dim>& specimen,
                                  std::optional<double> pressure, PackingPace& pace);

/// Strains the packing evenly to this deformation gradient, and lets it come to rest.
template <int dim>
void deform_packing(PointPacking<dim>& packing, const dem::Tensor<dim>& deformation,
                    const PackingPace& pace);

/// A step of the drained test on the packing alone: a true strain along the last axis, while the
/// cell holds the other normal stresses at `pressure` (Pa) and the shear stresses at zero.
template <int dim>
void compress_packing(PointPacking<dim>& packing, double strain, double pressure,
                      const PackingPace& pace);

}  // namespace arenite::coupling
