#pragma once

#include <Eigen/Core>
#include <array>
#include <vector>

namespace arenite::coupling {

template <class Item>
Eigen::ArrayXd measure_of_each(const std::vector<Item>& items, double Item::*field) {
  return Eigen::ArrayXd::NullaryExpr(std::ssize(items),
                                     [&](Eigen::Index i) { return items[i].*field; });
}

/// Repeats of one test tell nothing of the effect of pressure.
inline bool pressures_differ(const Eigen::ArrayXd& pressures) {
  return pressures.maxCoeff() > 1.1 * pressures.minCoeff();
}

/// Slope and intercept by weighted least squares.
inline std::array<double, 2> weighted_line(const Eigen::ArrayXd& x, const Eigen::ArrayXd& y,
                                           Eigen::ArrayXd weights) {
  weights /= weights.sum();
  const double centre = (weights * x).sum();
  const double slope = (weights * (x - centre) * y).sum() / (weights * (x - centre).square()).sum();
  return {slope, (weights * y).sum() - slope * centre};
}

}  // namespace arenite::coupling
