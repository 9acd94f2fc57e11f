#pragma once

#include <vector>

#include "coupling/damage/criteria.hpp"

namespace arenite::coupling {

/// The strain at which damage comes, against the number of bonds. The mean load of the bonds is
/// (strain / scale)^exponent, and criteria I and II do the rest.
struct SizeLaw {
  LoadDistribution loads;
  dem::Thresholds thresholds;
  double exponent = 2;     ///< 2 for the energy of linear springs
  double scale = 1;        ///< the one fitted value
  double scale_error = 0;  ///< half its confidence interval, as a share of it

  /// By which this share of specimens has this damage; a damage of 0 is the first break.
  [[nodiscard]] double strain_quantile(double bonds, double share, double damage = 0) const;
  /// Over many specimens.
  [[nodiscard]] double mean_first_break(double bonds) const;
};

struct FirstBreak {
  double bonds = 0;
  double strain = 0;
};

/// Returns the law with the scale that makes its relative error vanish on average, and that scale's
/// interval by Student's t. Throws std::invalid_argument for fewer than two specimens.
SizeLaw fit_size_law(SizeLaw law, const std::vector<FirstBreak>& specimens, double confidence);

}  // namespace arenite::coupling
