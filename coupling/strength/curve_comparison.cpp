#include "coupling/strength/curve_comparison.hpp"

#include <algorithm>
#include <cmath>

namespace arenite::coupling {
namespace {

using CurveColumn = std::vector<double> TriaxialCurve::*;

/// Of a first loading; constant beyond its ends.
double value_at_strain(const TriaxialCurve& curve, CurveColumn column, double strain) {
  const std::vector<double>& strains = curve.axial_strain;
  const std::vector<double>& values = curve.*column;
  const std::size_t after = std::ranges::upper_bound(strains, strain) - strains.begin();
  if (after == 0) return values.front();
  if (after == strains.size()) return values.back();
  return std::lerp(values[after - 1], values[after],
                   (strain - strains[after - 1]) / (strains[after] - strains[after - 1]));
}

}  // namespace

TriaxialCurve mean_curve(const std::vector<TriaxialCurve>& curves) {
  std::vector<TriaxialCurve> loadings;
  double end = INFINITY;
  for (const TriaxialCurve& curve : curves)
    end = std::min(end, loadings.emplace_back(first_loading(curve)).axial_strain.back());
  TriaxialCurve mean;
  for (const double strain : loadings.front().axial_strain) {
    mean.axial_strain.push_back(std::min(strain, end));
    for (const CurveColumn column : {&TriaxialCurve::axial_stress, &TriaxialCurve::lateral_stress,
                                     &TriaxialCurve::volumetric_strain}) {
      double sum = 0;
      for (const TriaxialCurve& loading : loadings)
        sum += value_at_strain(loading, column, mean.axial_strain.back());
      (mean.*column).push_back(sum / static_cast<double>(loadings.size()));
    }
    if (strain >= end) break;
  }
  return mean;
}

MohrCircle peak_circle(const TriaxialCurve& curve) {
  MohrCircle peak;
  for (std::size_t i = 0; i < curve.axial_stress.size(); ++i) {
    const double deviator = curve.axial_stress[i] - curve.lateral_stress[i];
    if (deviator > peak.deviator) peak = {curve.lateral_stress[i], deviator};
  }
  return peak;
}

CurveGap compare_curves(const TriaxialCurve& reference, const TriaxialCurve& other,
                        double tolerance) {
  const TriaxialCurve first = first_loading(reference);
  const TriaxialCurve second = first_loading(other);
  const double peak = peak_deviator(first);
  const auto [least, most] = std::ranges::minmax(first.volumetric_strain);
  CurveGap gap;
  gap.shared_strain = std::min(first.axial_strain.back(), second.axial_strain.back());
  constexpr int samples = 1000;
  for (int i = 1; i <= samples; ++i) {
    const double strain = gap.shared_strain * i / samples;
    const auto difference = [&](CurveColumn column) {
      return value_at_strain(second, column, strain) - value_at_strain(first, column, strain);
    };
    const double stress =
        (difference(&TriaxialCurve::axial_stress) - difference(&TriaxialCurve::lateral_stress)) /
        peak;
    gap.stress_error += stress * stress / samples;
    if (!gap.stress_parts_at && std::abs(stress) > tolerance) gap.stress_parts_at = strain;
    if (!gap.volume_parts_at &&
        std::abs(difference(&TriaxialCurve::volumetric_strain)) > tolerance * (most - least)) {
      gap.volume_parts_at = strain;
    }
  }
  gap.stress_error = std::sqrt(gap.stress_error);
  return gap;
}

}  // namespace arenite::coupling
