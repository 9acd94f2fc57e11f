#pragma once

#include <vector>

namespace arenite::coupling {

/// A state of failure, in Pa.
struct MohrCircle {
  double confining_pressure = 0;
  double deviator = 0;
};

/// Mohr and Coulomb's straight line.
struct Envelope {
  double friction_angle = 0;  ///< rad
  double cohesion = 0;        ///< Pa

  /// Pa, at failure.
  double deviator(double confining_pressure) const;
};

/// deviator = scale (intercept + slope pressure / scale)^exponent, the form of Hoek and Brown's
/// general criterion. An exponent of 1 is a straight envelope.
struct CurvedEnvelope {
  double scale = 1;  ///< Pa
  double intercept = 0;
  double slope = 0;
  double exponent = 1;

  double deviator(double confining_pressure) const;
  /// The straight line that touches it at this pressure's circle.
  Envelope tangent(double confining_pressure) const;
};

/// Both make the relative errors of the deviators least, and have neither a negative cohesion nor a
/// negative friction. A single pressure gives no cohesion, and fewer than three give no curvature.
/// The first throws std::invalid_argument if all tests are unconfined.
Envelope fit_envelope(const std::vector<MohrCircle>& circles);
CurvedEnvelope fit_curved_envelope(const std::vector<MohrCircle>& circles);

}  // namespace arenite::coupling
