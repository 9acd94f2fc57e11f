#include "coupling/strength/envelope.hpp"

#include <cmath>

#include "continuum/numerics/require.hpp"
#include "coupling/strength/least_squares.hpp"

namespace arenite::coupling {

double Envelope::deviator(double confining_pressure) const {
  const double sine = std::sin(friction_angle);
  return 2 * (confining_pressure * sine + cohesion * std::cos(friction_angle)) / (1 - sine);
}

double CurvedEnvelope::deviator(double confining_pressure) const {
  return scale * std::pow(intercept + slope * confining_pressure / scale, exponent);
}

Envelope CurvedEnvelope::tangent(double confining_pressure) const {
  const double rise =
      exponent * slope * std::pow(intercept + slope * confining_pressure / scale, exponent - 1);
  const double unconfined = std::max(deviator(confining_pressure) - rise * confining_pressure, 0.0);
  return {std::asin(rise / (rise + 2)), unconfined / (2 * std::sqrt(1 + rise))};
}

Envelope fit_envelope(const std::vector<MohrCircle>& circles) {
  const Eigen::ArrayXd pressures = measure_of_each(circles, &MohrCircle::confining_pressure);
  continuum::require(pressures.maxCoeff() > 0,
                     "a friction angle needs a test under confining pressure");
  const auto [slope, intercept] = strength_line(
      pressures, measure_of_each(circles, &MohrCircle::deviator), StrengthErrors::relative);
  return CurvedEnvelope{1, intercept, slope, 1}.tangent(0);
}

CurvedEnvelope fit_curved_envelope(const std::vector<MohrCircle>& circles) {
  const Eigen::ArrayXd pressures = measure_of_each(circles, &MohrCircle::confining_pressure);
  const Eigen::ArrayXd deviators = measure_of_each(circles, &MohrCircle::deviator);
  const bool can_curve =
      (pressures > 1.1 * pressures.minCoeff() && 1.1 * pressures < pressures.maxCoeff()).any();
  const double scale = deviators.mean();
  CurvedEnvelope best;
  double least = INFINITY;
  for (int hundredths = 100; hundredths >= (can_curve ? 20 : 100); --hundredths) {
    const double exponent = hundredths / 100.0;
    const auto [slope, intercept] =
        strength_line(pressures, (deviators / scale).pow(1 / exponent), StrengthErrors::relative);
    const CurvedEnvelope trial{scale, intercept, slope * scale, exponent};
    double squares = 0;
    for (const MohrCircle& circle : circles)
      squares += std::pow(trial.deviator(circle.confining_pressure) / circle.deviator - 1, 2);
    if (squares < least) std::tie(best, least) = std::pair(trial, squares);
  }
  return best;
}

}  // namespace arenite::coupling
