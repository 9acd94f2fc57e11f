#pragma once

#include <algorithm>
#include <vector>

#include "dem/parallel/loops.hpp"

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
  std::vector<std::vector<int>> counts(dem::chunk_count(values.size()));
  dem::for_chunks(values.size(), [&](std::size_t chunk, std::size_t begin, std::size_t end) {
    counts[chunk].resize(bins);
    for (std::size_t i = begin; i < end; ++i) {
      if (values[i] >= low && values[i] < high)
        ++counts[chunk][std::min(static_cast<int>((values[i] - low) / width), bins - 1)];
    }
  });
  for (const std::vector<int>& part : counts) {
    for (int bin = 0; bin < bins; ++bin) histogram.density[bin] += part[bin];
  }
  for (double& density : histogram.density) density /= width * std::max<double>(values.size(), 1);
  return histogram;
}

}  // namespace arenite::postproc
