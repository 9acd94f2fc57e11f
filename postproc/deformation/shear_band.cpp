#include "postproc/deformation/shear_band.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <numbers>
#include <numeric>

#include "dem/parallel/loops.hpp"

namespace arenite::postproc {
namespace {

template <int dim>
class BandSearch {
 public:
  BandSearch(const dem::Specimen<dim>& specimen, const std::vector<double>& shears) {
    const dem::Periodicity<dim> periodicity(specimen.cell);
    // A sample of this many grains fixes the band well enough.
    const std::size_t stride = 1 + shears.size() / 50000;
    for (std::size_t i = 0; i < shears.size(); i += stride) {
      if (specimen.grains[i].fixed) continue;
      points_.push_back(periodicity.wrap(specimen.grains[i].position) - specimen.cell.origin);
      shears_.push_back(shears[i]);
      reach_ = std::max(reach_, points_.back().norm());
    }
    const auto count = static_cast<double>(shears_.size());
    mean_ = std::accumulate(shears_.begin(), shears_.end(), 0.0) / count;
    for (const double shear : shears_) scatter_ += (shear - mean_) * (shear - mean_);
    bin_width_ = std::max(specimen.mean_diameter() / 2, reach_ / 300);
  }

  /// `waves` holds unit normals, or if `periodic` normals over the spacing of their planes.
  [[nodiscard]] ShearBand<dim> best_of(const std::vector<dem::Vector<dim>>& waves,
                                       bool periodic) const {
    if (!(scatter_ > 0)) return {};
    std::vector<ShearBand<dim>> bands(waves.size());
#pragma omp parallel for schedule(dynamic)
    for (std::size_t i = 0; i < waves.size(); ++i) bands[i] = fit(waves[i], periodic);
    return *std::ranges::max_element(bands, {}, &ShearBand<dim>::explained);
  }

 private:
  [[nodiscard]] ShearBand<dim> fit(const dem::Vector<dim>& wave, bool periodic) const {
    ShearBand<dim> band{wave.normalized()};
    const double span = periodic ? 1 / wave.norm() : 2.001 * reach_;
    const double start = periodic ? 0 : -span / 2;
    const int bins = std::max(2, static_cast<int>(span / bin_width_));
    std::vector<double> counts(bins, 0.0);
    std::vector<double> sums(bins, 0.0);
    for (std::size_t i = 0; i < points_.size(); ++i) {
      const double place = (band.normal.dot(points_[i]) - start) / span;
      const int bin = std::min(static_cast<int>((place - std::floor(place)) * bins), bins - 1);
      ++counts[bin];
      sums[bin] += shears_[i] - mean_;
    }
    const auto all = static_cast<double>(points_.size());
    for (int first = 0; first < bins; ++first) {
      if (counts[first] == 0) continue;
      double count = 0;
      double excess = 0;
      for (int last = first; last < (periodic ? first + bins : bins); ++last) {
        count += counts[last % bins];
        excess += sums[last % bins];
        if (count > all / 2) break;
        const double explained = excess * excess * all / (count * (all - count) * scatter_);
        if (excess <= 0 || explained <= band.explained) continue;
        band.explained = explained;
        band.thickness = (last + 1 - first) * span / bins;
        band.offset = start + first * span / bins + band.thickness / 2;
        band.contrast =
            (mean_ + excess / count) / std::max(mean_ - excess / (all - count), 1e-6 * mean_);
      }
    }
    return band;
  }

  std::vector<dem::Vector<dim>> points_;
  std::vector<double> shears_;
  double mean_ = 0;
  double scatter_ = 0;
  double reach_ = 0;
  double bin_width_ = 0;
};

/// Reciprocal lattice vectors with indices up to 2, without their multiples.
template <int dim>
std::vector<dem::Vector<dim>> lattice_waves(const dem::Cell<dim>& cell) {
  const dem::Tensor<dim> reciprocal = cell.edges.inverse().transpose();
  const int count = dim == 2 ? 25 : 125;
  std::vector<dem::Vector<dim>> waves;
  for (int code = count / 2 + 1; code < count; ++code) {
    dem::Vector<dim> indices;
    for (int axis = 0, rest = code; axis < dim; ++axis, rest /= 5) indices[axis] = rest % 5 - 2;
    if ((indices.array().abs() == 1).any()) waves.push_back(reciprocal * indices);
  }
  return waves;
}

/// Unit normals about `step` (rad) apart, within `cone` of an axis or its opposite.
template <int dim>
std::vector<dem::Vector<dim>> normals_near(const dem::Vector<dim>& axis, double cone, double step) {
  using std::numbers::pi;
  std::vector<dem::Vector<dim>> normals;
  const int count = static_cast<int>(dim == 2 ? pi / step : 2 * pi / (step * step));
  for (int i = 0; i < count; ++i) {
    const double share = (i + 0.5) / count;
    dem::Vector<dim> normal;
    if constexpr (dim == 2) {
      normal = {std::cos(pi * share), std::sin(pi * share)};
    } else {
      // Fibonacci's spiral covers the upper half sphere evenly.
      const double turn = 2 * pi * std::numbers::phi * i;
      const double across = std::sqrt(1 - share * share);
      normal = {across * std::cos(turn), across * std::sin(turn), share};
    }
    if (std::abs(normal.dot(axis)) >= std::cos(cone)) normals.push_back(normal);
  }
  return normals;
}

}  // namespace

template <int dim>
ShearBand<dim> find_shear_band(const dem::Specimen<dim>& specimen,
                               const std::vector<double>& shears) {
  const BandSearch<dim> search(specimen, shears);
  if (specimen.cell.fully_periodic()) return search.best_of(lattice_waves(specimen.cell), true);
  constexpr double degree = std::numbers::pi / 180;
  constexpr double coarse = (dim == 2 ? 1 : 5) * degree;
  const ShearBand<dim> rough =
      search.best_of(normals_near<dim>(dem::Vector<dim>::Unit(0), 180 * degree, coarse), false);
  return search.best_of(normals_near<dim>(rough.normal, 1.5 * coarse, coarse / 5), false);
}

template ShearBand<2> find_shear_band(const dem::Specimen<2>&, const std::vector<double>&);
template ShearBand<3> find_shear_band(const dem::Specimen<3>&, const std::vector<double>&);

}  // namespace arenite::postproc
