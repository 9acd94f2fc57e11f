#pragma once

// The rate of a quasi-static test, which follows how far its grains are from equilibrium.

#include "dem/simulation/named_state.hpp"
#include "dem/simulation/parts.hpp"
#include "dem/step/drive.hpp"
#include "dem/step/mass_scaling.hpp"

namespace arenite::dem {

/// Sums over the strides of quasi-static loading.
struct QuasiStaticTally {
  double steps = 0;
  double time = 0;        ///< s
  double unbalance = 0;   ///< each stride's, times its steps
  double mass_scale = 0;  ///< likewise
  double largest_unbalance = 0;
};

template <int dim>
class RateGovernor {
 public:
  /// `rate` is the test's own, in 1/s.
  void begin_leg(const QuasiStatic& settings, double rate, const Specimen<dim>& specimen,
                 const MassScaling& scaling);
  /// After each stride.
  void follow(const Sample<dim>& sample, double steps);
  /// The loading starts from rest again, as when it turns round.
  void restart() { level_ = 0; }
  void keep(Kept& kept);

  /// The factor on the test's own rate in the next stride.
  [[nodiscard]] double share() const;
  [[nodiscard]] bool is_steady() const { return settings_.is_steady; }
  [[nodiscard]] double aim() const { return settings_.unbalance; }
  /// As Sample::residual, in the mean over the last strides.
  [[nodiscard]] double unbalance() const { return unbalance_; }
  [[nodiscard]] const QuasiStaticTally& tally() const { return tally_; }

 private:
  [[nodiscard]] double stress_size() const;
  [[nodiscard]] double first_level() const;
  [[nodiscard]] double wanted_level(double level, double steps) const;

  double level_ = 0;  ///< the inertial number over the test's own
  double unbalance_ = 0;
  double inertia_scale_ = 1;  ///< kinetic energy over what the true masses would have
  Tensor<dim> stress_ = Tensor<dim>::Zero();         ///< Pa
  Tensor<dim> stress_change_ = Tensor<dim>::Zero();  ///< Pa in a step, of late
  QuasiStaticTally tally_;

  // Of the present leg.
  QuasiStatic settings_;
  double time_step_ = 0;        ///< s
  double true_mass_ = 0;        ///< kg, of the free grains
  double least_force_ = 0;      ///< N
  double elastic_change_ = 0;   ///< Pa, at most, in a step at the test's own rate
  double inertial_stress_ = 0;  ///< Pa that it takes to add that rate within a step
};

}  // namespace arenite::dem
