#include "dem/experiments/container/scattering.hpp"

#include <fmt/format.h>

#include <stdexcept>
#include <unordered_map>

#include "dem/parallel/random.hpp"
#include "dem/walls/geometry.hpp"

namespace arenite::dem {
namespace {

/// The free room among grains that are added one by one. A grain is entered in every bin that its
/// box reaches, at each periodic image, so bins can be as small as the smaller grains.
template <int dim>
class FreeRoom {
 public:
  FreeRoom(const Specimen<dim>& specimen, double bin_width)
      : specimen_(specimen), periodicity_(specimen.cell), walls_(specimen), width_(bin_width) {}

  void add(GrainIndex number) {
    const Grain<dim>& grain = specimen_.grains[number];
    const Vector<dim> centre = periodicity_.wrap(grain.position);
    const Vector<dim> place = periodicity_.fractional(centre);
    for (unsigned axes = 0; axes < 1U << dim; ++axes) {
      Vector<dim> image = centre;
      bool exists = true;
      for (int axis = 0; axis < dim; ++axis) {
        if ((axes >> axis & 1U) == 0) continue;
        exists = exists && specimen_.cell.periodic[axis];
        image += (place[axis] < 0.5 ? 1.0 : -1.0) * specimen_.cell.edges.col(axis);
      }
      if (!exists) continue;
      any_bin(image, grain.radius, [&](std::uint64_t bin) {
        bins_[bin].push_back(number);
        return false;
      });
    }
  }

  [[nodiscard]] bool holds(const Vector<dim>& centre, double radius) {
    for (std::size_t w = 0; w < specimen_.walls.size(); ++w) {
      const Wall<dim>& wall = specimen_.walls[w];
      walls_.find(w, centre, radius, points_);
      const bool outside = wall.side && wall.shape == WallShape::cylinder &&
                           (centre - wall.point).template head<dim - 1>().norm() > wall.radius;
      if (outside || !points_.empty()) return false;
    }
    return !any_bin(periodicity_.wrap(centre), radius, [&](std::uint64_t bin) {
      const auto found = bins_.find(bin);
      return found != bins_.end() && std::ranges::any_of(found->second, [&](GrainIndex number) {
               const Grain<dim>& other = specimen_.grains[number];
               return periodicity_.nearest(centre - other.position).norm() < radius + other.radius;
             });
    });
  }

 private:
  template <class Test>
  bool any_bin(const Vector<dim>& centre, double radius, const Test& test) const {
    using Place = Eigen::Array<std::int64_t, dim, 1>;
    const Place low = ((centre.array() - radius) / width_).floor().template cast<std::int64_t>();
    const Place counts =
        ((centre.array() + radius) / width_).floor().template cast<std::int64_t>() - low + 1;
    for (std::int64_t k = 0; k < counts.prod(); ++k) {
      std::uint64_t bin = 0;
      std::int64_t rest = k;
      for (int axis = 0; axis < dim; rest /= counts[axis++])
        bin = bin * 2097143 + static_cast<std::uint64_t>(low[axis] + rest % counts[axis]);
      if (test(bin)) return true;
    }
    return false;
  }

  const Specimen<dim>& specimen_;
  Periodicity<dim> periodicity_;
  WallFinder<dim> walls_;
  double width_;
  std::unordered_map<std::uint64_t, std::vector<GrainIndex>> bins_;
  std::vector<WallPoint<dim>> points_;
};

/// At least those that come within `gap` of the box, in any periodic image.
template <int dim>
std::vector<GrainIndex> grains_near_box(const Specimen<dim>& specimen, Bounds<dim> box,
                                        double gap) {
  for (int edge = 0; edge < dim; ++edge) {
    for (int axis = 0; axis < dim && specimen.cell.periodic[edge]; ++axis) {
      if (specimen.cell.edges(axis, edge) == 0) continue;
      box.low[axis] = -HUGE_VAL;
      box.high[axis] = HUGE_VAL;
    }
  }
  return ordered_collect<GrainIndex>(specimen.grains.size(), [&](std::size_t i, auto& found) {
    const Grain<dim>& grain = specimen.grains[i];
    const double beyond = (box.low - grain.position).cwiseMax(grain.position - box.high).maxCoeff();
    if (beyond < grain.radius + gap) found.push_back(i);
  });
}

}  // namespace

template <int dim>
std::size_t place_grains(Specimen<dim>& specimen, std::span<const Grain<dim>> grains,
                         const Bounds<dim>& region, std::uint64_t seed) {
  constexpr std::uint64_t most_tries = 20000;
  if (grains.empty()) return 0;
  const double largest = std::ranges::max(grains, {}, &Grain<dim>::radius).radius;
  FreeRoom<dim> room(specimen, std::max({4 * grains[grains.size() / 2].radius, largest / 4,
                                         specimen.largest_radius() / 4}));
  for (const GrainIndex near : grains_near_box(specimen, region, largest)) room.add(near);
  const KeyedRandom random(seed, "scatter");
  for (std::size_t k = 0; k < grains.size(); ++k) {
    Grain<dim> grain = grains[k];
    for (std::uint64_t tries = 0; tries == 0 || !room.holds(grain.position, grain.radius);
         ++tries) {
      if (tries == most_tries) return k;
      for (int axis = 0; axis < dim; ++axis) {
        const double half = (region.high[axis] - region.low[axis]) / 2;
        const double margin = specimen.cell.periodic[axis] ? 0 : std::min(grain.radius, half);
        grain.position[axis] =
            std::lerp(region.low[axis] + margin, region.high[axis] - margin,
                      random.uniform(specimen.id_of(specimen.grains.size()), dim * tries + axis));
      }
    }
    specimen.grains.push_back(grain);
    room.add(specimen.grains.size() - 1);
  }
  return grains.size();
}

template <int dim>
void scatter_grains(Specimen<dim>& specimen, std::vector<double> radii, int material,
                    const Bounds<dim>& region, std::uint64_t seed) {
  std::ranges::sort(radii, std::greater());
  std::vector<Grain<dim>> grains(radii.size());
  for (std::size_t k = 0; k < radii.size(); ++k)
    grains[k] = new_grain(specimen, radii[k], material);
  const std::size_t placed = place_grains<dim>(specimen, grains, region, seed);
  if (placed == radii.size()) return;
  throw std::invalid_argument(
      fmt::format("only {} of a layer's {} grains find room: use more layers or more space", placed,
                  radii.size()));
}

template std::size_t place_grains(Specimen<2>&, std::span<const Grain<2>>, const Bounds<2>&,
                                  std::uint64_t);
template std::size_t place_grains(Specimen<3>&, std::span<const Grain<3>>, const Bounds<3>&,
                                  std::uint64_t);
template void scatter_grains(Specimen<2>&, std::vector<double>, int, const Bounds<2>&,
                             std::uint64_t);
template void scatter_grains(Specimen<3>&, std::vector<double>, int, const Bounds<3>&,
                             std::uint64_t);

}  // namespace arenite::dem
