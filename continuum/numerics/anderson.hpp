#pragma once

#include <Eigen/Core>

namespace arenite::continuum {

/// Anderson's acceleration of the iteration x += correction(x): it steps from the blend of recent
/// iterates whose blended correction is least.
class Anderson {
 public:
  /// The iterate to try after `iterate`, whose plain correction is `correction`.
  Eigen::VectorXd next(const Eigen::VectorXd& iterate, const Eigen::VectorXd& correction);

 private:
  static constexpr int depth = 12;

  Eigen::MatrixXd target_changes_;
  Eigen::MatrixXd correction_changes_;
  Eigen::MatrixXd products_;  ///< of the changes of the correction with each other
  Eigen::VectorXd last_target_;
  Eigen::VectorXd last_correction_;
  int count_ = 0;
};

}  // namespace arenite::continuum
