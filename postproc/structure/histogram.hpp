#pragma once

#include <algorithm>
#include <vector>

namespace arenite::postproc {

/// A probability density on equal bins.
struct Histogram {
  std::vector<double> centres;
  std::vector<double> density;
};

/// Values outside [low, high) are in no bin, but count in the total.
inline Histogram histogram_of(const std::vector<double>& values, double low, double high,
                              int bins) {
  const double width = (high - low) / bins;
  Histogram histogram{{}, std::vector<double>(bins, 0.0)};
  for (int bin = 0; bin < bins; ++bin) histogram.centres.push_back(low + (bin + 0.5) * width);
  for (const double value : values) {
    if (!(value >= low && value < high)) continue;
    histogram.density[std::min(static_cast<int>((value - low) / width), bins - 1)] +=
        1 / (width * static_cast<double>(values.size()));
  }
  return histogram;
}

}  // namespace arenite::postproc
