#pragma once

// The chance of damage among bonds that break independently (Gland 2003, section 7.2).

#include <vector>

#include "dem/experiments/cement/thresholds.hpp"

namespace arenite::coupling {

/// How the load varies from bond to bond, in units of its mean.
class LoadDistribution {
 public:
  static LoadDistribution exponential();
  /// `spread` is the standard deviation over the mean.
  static LoadDistribution gaussian(double spread);
  /// Of 20 loads or more with a positive mean, in any unit. The largest 0.1 %, and at least 10,
  /// give way to the exponential tail that fits them, so that any number of bonds can be asked
  /// about.
  static LoadDistribution measured(std::vector<double> loads);

  /// The share of the bonds whose load is above this.
  [[nodiscard]] double share_above(double load) const;
  /// A step in load over which that share falls e-fold or more, in the tail.
  [[nodiscard]] double tail_scale() const { return tail_scale_; }
  /// Where the tail begins.
  [[nodiscard]] double tail_start() const { return sorted_.empty() ? 1 : sorted_.back(); }

 private:
  bool gaussian_ = false;
  double tail_scale_ = 1;
  double tail_share_ = 1;
  std::vector<double> sorted_;  ///< measured loads, up to the tail
};

/// P₁: that one bond's load is above its threshold. The mean load is in the thresholds' unit.
double bond_failure_probability(const LoadDistribution& loads, const dem::Thresholds& thresholds,
                                double mean_load);

/// Criterion I: that any of the bonds is broken, given P₁.
double any_break_probability(double bond_probability, double bonds);

/// Criterion II: that at least this share of the bonds, and at least one, is broken.
double damage_probability(double bond_probability, double bonds, double damage);

/// The mean load at which criterion II, or I with a damage of 0, is met with this probability.
double mean_load_for(const LoadDistribution& loads, const dem::Thresholds& thresholds, double bonds,
                     double damage, double probability);

}  // namespace arenite::coupling
