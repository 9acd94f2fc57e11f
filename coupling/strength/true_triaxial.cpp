#include "coupling/strength/true_triaxial.hpp"

#include <boost/math/tools/roots.hpp>
#include <numbers>

namespace arenite::coupling {
namespace {

/// Grows with the ratio.
double criterion_measure(FailureCriterion criterion, double ratio, double b) {
  const double middle = 1 + b * (ratio - 1);
  const double first = ratio + middle + 1;
  if (criterion == FailureCriterion::mohr_coulomb) return ratio;
  const double second = ratio * middle + middle + ratio;
  return first * (criterion == FailureCriterion::lade_duncan ? first * first : second) /
         (ratio * middle);
}

}  // namespace

double failure_ratio(FailureCriterion criterion, double b, double known_ratio, double known_b) {
  const double limit = criterion_measure(criterion, known_ratio, known_b);
  return boost::math::tools::bisect(
             [&](double ratio) { return criterion_measure(criterion, ratio, b) - limit; }, 1.0,
             10 * known_ratio * known_ratio, boost::math::tools::eps_tolerance<double>(40))
      .first;
}

std::array<double, 2> deviatoric_point(const std::array<double, 3>& stresses) {
  const auto [major, middle, minor] = stresses;
  const double mean = (major + middle + minor) / 3;
  return {std::numbers::sqrt3 / 2 * (middle - minor) / mean, (major - (middle + minor) / 2) / mean};
}

}  // namespace arenite::coupling
