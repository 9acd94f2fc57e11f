#include "coupling/damage/criteria.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>
#include <numbers>
#include <numeric>
#include <stdexcept>

namespace arenite::coupling {
namespace {

/// A fixed rule, since the steps of a measured distribution would drive an adaptive one to its
/// limit.
template <class Function>
double integrate_in_panels(const Function& function, double low, double high, int panels) {
  double sum = 0;
  const double width = (high - low) / panels;
  for (int panel = 0; panel < panels; ++panel) {
    sum += boost::math::quadrature::gauss<double, 7>::integrate(function, low + panel * width,
                                                                low + (panel + 1) * width);
  }
  return sum;
}

}  // namespace

LoadDistribution LoadDistribution::exponential() {
  return {};
}

LoadDistribution LoadDistribution::gaussian(double spread) {
  if (!(spread > 0)) throw std::invalid_argument("Gaussian loads need a positive spread");
  LoadDistribution loads;
  loads.gaussian_ = true;
  loads.tail_scale_ = spread;
  return loads;
}

LoadDistribution LoadDistribution::measured(std::vector<double> loads) {
  const auto count = static_cast<double>(loads.size());
  const double mean = std::accumulate(loads.begin(), loads.end(), 0.0) / count;
  if (count < 20 || !(mean > 0)) {
    throw std::invalid_argument(
        "a measured distribution needs 20 loads or more, with a positive mean");
  }
  for (double& load : loads) load /= mean;
  std::ranges::sort(loads);
  const auto tail = static_cast<std::ptrdiff_t>(std::max(count / 1000, 10.0));
  const double tail_mean =
      std::accumulate(loads.end() - tail, loads.end(), 0.0) / static_cast<double>(tail);
  loads.erase(loads.end() - tail, loads.end());
  LoadDistribution distribution;
  distribution.tail_scale_ = std::max(tail_mean - loads.back(), 1e-9);
  distribution.tail_share_ = static_cast<double>(tail) / count;
  distribution.sorted_ = std::move(loads);
  return distribution;
}

double LoadDistribution::share_above(double load) const {
  if (gaussian_) return std::erfc((load - 1) / (std::numbers::sqrt2 * tail_scale_)) / 2;
  const double start = sorted_.empty() ? 0 : sorted_.back();
  if (load >= start) return tail_share_ * std::exp((start - load) / tail_scale_);
  if (sorted_.empty()) return 1;
  const auto below = static_cast<double>(std::ranges::upper_bound(sorted_, load) - sorted_.begin());
  return 1 - (1 - tail_share_) * below / static_cast<double>(sorted_.size());
}

double bond_failure_probability(const LoadDistribution& loads, const dem::Thresholds& thresholds,
                                double mean_load) {
  if (!(mean_load > 0)) return 0;
  // Each range ends where its integrand has fallen by e⁻³⁶, which is below rounding.
  constexpr double folds = 36;
  const auto above = [&](double threshold) { return loads.share_above(threshold / mean_load); };
  const double tail_start = mean_load * loads.tail_start();
  const double tail_scale = mean_load * loads.tail_scale();
  const double modulus = thresholds.weibull_modulus;
  if (modulus > 0) {
    // Over s = m ln(threshold / scale), whose density is exp(s − eˢ).
    const auto place = [&](double threshold) {
      return modulus * std::log(threshold / thresholds.high);
    };
    const double high =
        std::min(std::log(folds), place(tail_start + (2 * folds + 3 * modulus) * tail_scale));
    const double low = std::min(place(tail_start), 0.0) - folds;
    const auto integrand = [&](double s) {
      return std::exp(s - std::exp(s)) * above(thresholds.high * std::exp(s / modulus));
    };
    return std::min(integrate_in_panels(integrand, low, high, 200), 1.0);
  }
  if (thresholds.low == thresholds.high) return above(thresholds.low);
  const double middle = std::clamp(tail_start, thresholds.low, thresholds.high);
  const double high = std::min(thresholds.high, middle + folds * tail_scale);
  const double sum = integrate_in_panels(above, thresholds.low, middle, 30) +
                     integrate_in_panels(above, middle, high, 30);
  return std::min(sum / (thresholds.high - thresholds.low), 1.0);
}

double any_break_probability(double bond_probability, double bonds) {
  return -std::expm1(bonds * std::log1p(-bond_probability));
}

double damage_probability(double bond_probability, double bonds, double damage) {
  const double needed = std::ceil(damage * bonds * (1 - 1e-15));
  if (needed <= 1) return any_break_probability(bond_probability, bonds);
  if (needed > bonds) return 0;
  return boost::math::ibeta(needed, bonds - needed + 1, bond_probability);
}

double mean_load_for(const LoadDistribution& loads, const dem::Thresholds& thresholds, double bonds,
                     double damage, double probability) {
  double low = 1e-40 * thresholds.high;
  double high = 1e6 * thresholds.high;
  while (high > low * (1 + 1e-7)) {
    const double middle = std::sqrt(low * high);
    const double single = bond_failure_probability(loads, thresholds, middle);
    (damage_probability(single, bonds, damage) < probability ? low : high) = middle;
  }
  return high;
}

}  // namespace arenite::coupling
