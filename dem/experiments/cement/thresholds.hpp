#pragma once

#include <cmath>

namespace arenite::dem {

/// How Bond::threshold varies from bond to bond.
struct Thresholds {
  double low = 1;              ///< uniform from low to high, and so constant if they are equal
  double high = 1;             ///< of a Weibull law, its scale
  double weibull_modulus = 0;  ///< above 0, the law is Weibull's and `low` is not used

  bool operator==(const Thresholds&) const = default;

  /// The threshold that this share of the bonds is below.
  [[nodiscard]] double quantile(double share) const {
    if (weibull_modulus > 0) return high * std::pow(-std::log1p(-share), 1 / weibull_modulus);
    return low + share * (high - low);
  }
};

}  // namespace arenite::dem
