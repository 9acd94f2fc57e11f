#pragma once

#include <optional>

#include "coupling/strength/envelope.hpp"
#include "coupling/strength/triaxial_curve.hpp"

namespace arenite::coupling {

/// The mean of the curves' first loadings, at the first one's strains and as far as all reach.
TriaxialCurve mean_curve(const std::vector<TriaxialCurve>& curves);

/// At the largest axial less lateral stress.
MohrCircle peak_circle(const TriaxialCurve& curve);

inline double peak_deviator(const TriaxialCurve& curve) {
  return peak_circle(curve).deviator;
}

/// How a first loading differs from that of a reference, over the axial strain that they share.
struct CurveGap {
  double shared_strain = 0;
  double stress_error = 0;  ///< root mean square, over the reference's peak deviator
  /// The axial strains at which the gaps first pass the tolerance: the deviator's as a share of the
  /// reference's peak, and the volumetric strain's as a share of its range.
  std::optional<double> stress_parts_at;
  std::optional<double> volume_parts_at;
};

CurveGap compare_curves(const TriaxialCurve& reference, const TriaxialCurve& other,
                        double tolerance);

}  // namespace arenite::coupling
