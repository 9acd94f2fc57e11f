#include "continuum/numerics/anderson.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

namespace arenite::continuum {

Eigen::VectorXd Anderson::next(const Eigen::VectorXd& iterate, const Eigen::VectorXd& correction) {
  Eigen::VectorXd target = iterate + correction;
  const bool is_first = last_target_.size() == 0;
  const int newest = count_ % depth;
  if (is_first) {
    target_changes_.resize(target.size(), depth);
    correction_changes_.resize(target.size(), depth);
    products_.resize(depth, depth);
  } else {
    target_changes_.col(newest) = target - last_target_;
    correction_changes_.col(newest) = correction - last_correction_;
  }
  last_target_ = target;
  last_correction_ = correction;
  if (is_first) return target;

  const int used = std::min(++count_, depth);
  const auto changes = correction_changes_.leftCols(used);
  const Eigen::VectorXd products = changes.transpose() * changes.col(newest);
  products_.col(newest).head(used) = products;
  products_.row(newest).head(used) = products.transpose();
  Eigen::MatrixXd normal = products_.topLeftCorner(used, used);
  // Changes that are nearly alike would get huge weights of opposite sign.
  normal.diagonal() *= 1 + 1e-6;
  const Eigen::VectorXd right_side = changes.transpose() * correction;
  target -= target_changes_.leftCols(used) * normal.ldlt().solve(right_side);
  return target;
}

}  // namespace arenite::continuum
