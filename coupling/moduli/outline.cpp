#include "coupling/moduli/outline.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "dem/neighbours/bounds.hpp"
#include "dem/specimen/sauter.hpp"

namespace arenite::coupling {

template <int dim>
Outline<dim>::Outline(const dem::Specimen<dim>& specimen, const dem::Network<dim>& network)
    : diameter_(dem::sauter_diameter(specimen)), periodic_(specimen.cell.periodic) {
  lay_grid(specimen, network);
  depths_.assign(counts_.template cast<std::size_t>().prod(), INFINITY);
  for (const dem::Grain<dim>& grain : specimen.grains) {
    const Place centre = place_of(grain.position);
    if (!voxel_at(centre)) continue;
    const int reach = static_cast<int>(std::ceil(grain.radius / steps_.diagonal().minCoeff()));
    const int side = 2 * reach + 1;
    for (int number = 0; number < side * side * (dim == 2 ? 1 : side); ++number) {
      Place place = centre - reach;
      for (int axis = 0, rest = number; axis < dim; ++axis, rest /= side)
        place[axis] += rest % side;
      const dem::Vector<dim> middle =
          origin_ + steps_ * (place.template cast<double>() + 0.5).matrix();
      if ((middle - grain.position).norm() > grain.radius && (place != centre).any()) continue;
      if (const auto voxel = voxel_at(place)) depths_[*voxel] = 0;
    }
  }
  // The ball's centre can be wherever it is a diameter from all grains.
  measure_distances(depths_, diameter_);
  dem::parallel_for(depths_.size(),
                    [&](std::size_t v) { depths_[v] = depths_[v] > diameter_ ? 0 : INFINITY; });
  measure_distances(depths_, (1 + known_depth) * diameter_);
  dem::parallel_for(depths_.size(), [&](std::size_t v) { depths_[v] -= diameter_; });
}

template <int dim>
void Outline<dim>::lay_grid(const dem::Specimen<dim>& specimen, const dem::Network<dim>& network) {
  if (network.contacts.empty()) throw std::runtime_error("no grains touch");
  dem::Tensor<dim> axes = dem::Tensor<dim>::Identity();
  for (int axis = 0; axis < dim; ++axis) {
    if (periodic_[axis]) axes.col(axis) = specimen.cell.edges.col(axis);
  }
  const dem::Tensor<dim> to_axes = axes.inverse();
  const auto bounds = dem::bounds_of<dim>(network.contacts.size(), [&](std::size_t c) {
    return dem::Vector<dim>(
        to_axes * (specimen.grains[network.contacts[c].first].position - specimen.cell.origin));
  });
  const double clearance = 3 * specimen.largest_radius() + 2 * diameter_;
  origin_ = specimen.cell.origin;
  dem::Vector<dim> counts;
  for (int axis = 0; axis < dim; ++axis) {
    const double length =
        periodic_[axis] ? 1 : bounds.high[axis] - bounds.low[axis] + 2 * clearance;
    if (!periodic_[axis]) origin_[axis] += bounds.low[axis] - clearance;
    counts[axis] = std::ceil(2 * length * axes(axis, axis) / diameter_);
    steps_.col(axis) = length / counts[axis] * axes.col(axis);
  }
  if (!(counts.prod() < 1e8 + 100.0 * static_cast<double>(specimen.grains.size()))) {
    throw std::runtime_error("the grains lie too far apart to be measured as one body");
  }
  counts_ = counts.array().template cast<int>();
  inverse_ = steps_.inverse();
}

template <int dim>
typename Outline<dim>::Place Outline<dim>::place_of(const dem::Vector<dim>& position) const {
  return (inverse_ * (position - origin_)).array().floor().max(-1e9).min(1e9).template cast<int>();
}

template <int dim>
std::optional<std::size_t> Outline<dim>::voxel_at(const Place& place) const {
  std::size_t voxel = 0;
  for (int axis = dim - 1; axis >= 0; --axis) {
    const int count = counts_[axis];
    const int index = periodic_[axis] ? (place[axis] % count + count) % count : place[axis];
    if (index < 0 || index >= count) return std::nullopt;
    voxel = voxel * count + index;
  }
  return voxel;
}

// A squared distance is a sum over the axes, so it is minimised along one after another.
template <int dim>
void Outline<dim>::measure_distances(std::vector<float>& field, double reach) const {
  std::vector<float> next(field.size());
  std::ptrdiff_t stride = 1;
  for (int axis = 0; axis < dim; stride *= counts_[axis++]) {
    const int count = counts_[axis];
    const double step = steps_(axis, axis);
    const int window = 1 + static_cast<int>(reach / step);
    dem::parallel_for(field.size(), [&](std::size_t voxel) {
      const int own = static_cast<int>(voxel / stride % count);
      double least = HUGE_VAL;
      for (int k = -window; k <= window; ++k) {
        int other = own + k;
        if (other < 0 || other >= count) {
          if (!periodic_[axis]) continue;
          other = (other % count + count) % count;
        }
        least = std::min(least, field[voxel + (other - own) * stride] + k * k * step * step);
      }
      next[voxel] = static_cast<float>(axis == dim - 1 ? std::sqrt(least) : least);
    });
    field.swap(next);
  }
}

template <int dim>
double Outline<dim>::depth_at(const dem::Vector<dim>& place) const {
  const auto voxel = voxel_at(place_of(place));
  return voxel ? depths_[*voxel] : -diameter_;
}

template <int dim>
std::optional<int> Outline<dim>::row_of(const dem::Vector<dim>& place, double margin) const {
  const auto voxel = voxel_at(place_of(place));
  if (!voxel || depths_[*voxel] <= margin) return std::nullopt;
  return static_cast<int>(*voxel / (depths_.size() / rows()));
}

template <int dim>
double Outline<dim>::level(int row) const {
  return origin_[dim - 1] + row * steps_(dim - 1, dim - 1);
}

template <int dim>
double Outline<dim>::measure(int row, double margin) const {
  const std::size_t size = depths_.size() / rows();
  return steps_.diagonal().prod() * dem::ordered_sum(size, 0.0, [&](std::size_t k) {
           return depths_[row * size + k] > margin ? 1.0 : 0.0;
         });
}

template class Outline<2>;
template class Outline<3>;

}  // namespace arenite::coupling
