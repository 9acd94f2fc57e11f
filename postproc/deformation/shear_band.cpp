#include "postproc/deformation/shear_band.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <numbers>

#include "dem/parallel/loops.hpp"
#include "postproc/deformation/local_strain.hpp"
#include "postproc/results/angles.hpp"

namespace arenite::postproc {
namespace {

template <int dim>
class BandSearch {
 public:
  BandSearch(const dem::Specimen<dim>& specimen, const std::vector<dem::Tensor<dim>>& gradients)
      : periodic_(specimen.cell.fully_periodic()), width_(specimen.cell.widths().minCoeff()) {
    const dem::Periodicity<dim> periodicity(specimen.cell);
    // A sample of this many grains fixes the band well enough.
    const std::size_t stride = 1 + gradients.size() / 50000;
    for (std::size_t i = 0; i < gradients.size(); i += stride) {
      if (specimen.grains[i].fixed) continue;
      points_.push_back(periodicity.wrap(specimen.grains[i].position) - specimen.cell.origin);
      shears_.push_back(shear_of<dim>(strain_of<dim>(gradients[i])));
      mean_ += excesses_.emplace_back(gradients[i]);
      reach_ = std::max(reach_, points_.back().norm());
    }
    mean_ /= static_cast<double>(points_.size());
    for (dem::Tensor<dim>& excess : excesses_) excess -= mean_;
    bin_width_ = std::max(specimen.mean_diameter() / 2, reach_ / 300);
  }

  /// `waves` holds unit normals, or in a periodic cell normals over the spacing of their planes.
  [[nodiscard]] ShearBand<dim> best_of(const std::vector<dem::Vector<dim>>& waves) const {
    std::vector<Slab> slabs(waves.size());
    dem::for_tasks(waves.size(), [&](std::size_t i) { slabs[i] = fit(waves[i]); });
    const Slab& best = *std::ranges::max_element(slabs, {}, &Slab::explained);
    if (best.explained == 0) return {};
    return {best.normal, best.offset, best.thickness, contrast_of(best),
            best.thickness <= width_ / 2};
  }

 private:
  struct Slab {
    dem::Vector<dim> normal;
    double span = 0;  ///< m; the period, or else more than the specimen's length
    double offset = 0;
    double thickness = 0;
    double explained = 0;  ///< by which it lowers the sum of squared slips
  };

  [[nodiscard]] Slab fit(const dem::Vector<dim>& wave) const {
    Slab slab{wave.normalized(), periodic_ ? 1 / wave.norm() : 2.001 * reach_};
    const dem::Vector<dim>& normal = slab.normal;
    const int bins = std::max(2, static_cast<int>(slab.span / bin_width_));
    std::vector<double> counts(bins, 0.0);
    std::vector<dem::Vector<dim>> slips(bins, dem::Vector<dim>::Zero());
    for (std::size_t i = 0; i < points_.size(); ++i) {
      const double place = normal.dot(points_[i]) / slab.span + 0.5;
      const int bin = std::min(static_cast<int>((place - std::floor(place)) * bins), bins - 1);
      ++counts[bin];
      slips[bin] += excesses_[i] * normal;
    }
    for (dem::Vector<dim>& slip : slips) slip -= slip.dot(normal) * normal;
    const dem::Vector<dim> mean_slip = mean_ * normal - normal.dot(mean_ * normal) * normal;
    const auto all = static_cast<double>(points_.size());
    for (int first = 0; first < bins; ++first) {
      if (counts[first] == 0) continue;
      double count = 0;
      dem::Vector<dim> slip = dem::Vector<dim>::Zero();
      for (int last = first; last < (periodic_ ? first + bins : bins); ++last) {
        count += counts[last % bins];
        slip += slips[last % bins];
        if (count > all / 2) break;
        const double explained = slip.squaredNorm() * all / (count * (all - count));
        // A few grains at a corner are no band, and nor is a slab that slips less than the rest.
        if (count < all / 100 || explained <= slab.explained ||
            (mean_slip + slip / count).norm() < (mean_slip - slip / (all - count)).norm()) {
          continue;
        }
        slab.explained = explained;
        slab.thickness = (last + 1 - first) * slab.span / bins;
        slab.offset = (static_cast<double>(first) / bins - 0.5) * slab.span + slab.thickness / 2;
      }
    }
    return slab;
  }

  [[nodiscard]] double contrast_of(const Slab& slab) const {
    std::array<double, 2> sums{};
    std::array<double, 2> counts{};
    for (std::size_t i = 0; i < points_.size(); ++i) {
      const double distance = std::remainder(slab.normal.dot(points_[i]) - slab.offset, slab.span);
      const int inside = std::abs(distance) <= slab.thickness / 2 ? 1 : 0;
      sums[inside] += shears_[i];
      ++counts[inside];
    }
    const double inner = sums[1] / counts[1];
    return inner > 0 ? inner / std::max(sums[0] / counts[0], 1e-6 * inner) : 1;
  }

  bool periodic_;
  double width_;
  std::vector<dem::Vector<dim>> points_;
  std::vector<double> shears_;
  std::vector<dem::Tensor<dim>> excesses_;  ///< of the gradients over their mean
  dem::Tensor<dim> mean_ = dem::Tensor<dim>::Zero();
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
                               const std::vector<dem::Tensor<dim>>& deformation_gradients) {
  const BandSearch<dim> search(specimen, deformation_gradients);
  if (specimen.cell.fully_periodic()) return search.best_of(lattice_waves(specimen.cell));
  constexpr double coarse = (dim == 2 ? 1 : 5) * degree;
  const ShearBand<dim> rough =
      search.best_of(normals_near<dim>(dem::Vector<dim>::Unit(0), 180 * degree, coarse));
  return search.best_of(normals_near<dim>(rough.normal, 1.5 * coarse, coarse / 5));
}

template ShearBand<2> find_shear_band(const dem::Specimen<2>&, const std::vector<dem::Tensor<2>>&);
template ShearBand<3> find_shear_band(const dem::Specimen<3>&, const std::vector<dem::Tensor<3>>&);

}  // namespace arenite::postproc
