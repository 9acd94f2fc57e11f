#pragma once

#include "app/stages/common/cell_keys.hpp"
#include "app/stages/common/sweep_results.hpp"
#include "dem/experiments/packing/equilibration.hpp"
#include "postproc/results/result_list.hpp"
#include "postproc/results/specimen_results.hpp"

namespace arenite::app {

inline const postproc::ResultList resting_results{
    postproc::specimen_results,
    stress_results,
    {"residual", "", "Unbalanced forces over the mean contact force"},
    {"steps", "", "Steps taken"},
    rigid_results};

/// The part of a stage that brings the specimen to rest under set stresses.
template <int dim>
class Resting {
 public:
  /// The defaults of the keys `friction` and `inertial_number`.
  Resting(bool friction, double inertial_number) : friction_(friction) {
    settings_.inertial_number = inertial_number;
  }

  void declare(Keys& keys);
  void check(const Keys& keys, Plan& plan);
  /// As EquilibrationSettings::hastens_gas.
  void hasten_gas(bool hastens) { settings_.hastens_gas = hastens; }
  /// Resumes by itself, and records the results and force chains.
  void run(Context<dim>& context) const;

  [[nodiscard]] const dem::CellControl<dim>& control() const { return settings_.cell; }

 private:
  dem::EquilibrationSettings<dim> settings_;
  std::optional<double> pressure_;
  Components stress_;
  std::optional<double> friction_below_;
  bool friction_;
};

/// Bytes that stepping takes beside the specimen.
inline double stepping_memory(int dimension, double grains) {
  return grains * (dimension == 2 ? 900 : 1500);
}

/// The same for a stage that never holds all contacts' forces. Its soft grains, without cement, fit
/// in what the specimen and its saving take.
inline double plain_stepping_memory(int dimension, const Plan& plan) {
  return plan.is_rigid() || plan.bonded ? stepping_memory(dimension, plan.grains) : 0;
}

}  // namespace arenite::app
