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

inline double slope_through_origin(const Eigen::ArrayXd& x, const Eigen::ArrayXd& y,
                                   const Eigen::ArrayXd& weights) {
  return (weights * x * y).sum() / (weights * x.square()).sum();
}

/// Which errors of the strengths a fit makes least.
enum class StrengthErrors {
  absolute,
  relative  ///< for a line that becomes a law, so neither its slope nor its intercept is negative
};

/// The slope and the intercept of every strength envelope. A single pressure gives no intercept.
inline std::array<double, 2> strength_line(const Eigen::ArrayXd& pressures,
                                           const Eigen::ArrayXd& strengths, StrengthErrors errors) {
  const bool is_law = errors == StrengthErrors::relative;
  Eigen::ArrayXd weights = Eigen::ArrayXd::Ones(strengths.size());
  if (is_law) weights /= strengths.square();
  std::array line = weighted_line(pressures, strengths, weights);
  if (!pressures_differ(pressures) || (is_law && line[1] < 0))
    line = {slope_through_origin(pressures, strengths, weights), 0};
  if (is_law && line[0] < 0) line = {0, (weights * strengths).sum() / weights.sum()};
  return line;
}

}  // namespace arenite::coupling
