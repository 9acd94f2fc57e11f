#include "postproc/pile/pile_shape.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "dem/neighbours/near_pairs.hpp"
#include "postproc/damage/clusters.hpp"

namespace arenite::postproc {
namespace {

/// A grain of the pile, seen from its foot.
struct PileGrain {
  double reach = 0;  ///< m from the axis
  double height = 0;
  double radius = 0;
  std::size_t sector = 0;
};

template <int dim>
std::vector<bool> heaviest_cluster(const dem::Specimen<dim>& specimen) {
  const auto count = static_cast<dem::GrainIndex>(specimen.grains.size());
  PairClusters clusters(count);
  for (const auto& pair : dem::find_near_pairs(specimen, 0.01 * specimen.mean_diameter()))
    clusters.add({pair.first, pair.second});
  std::vector<double> masses(count, 0.0);
  for (dem::GrainIndex i = 0; i < count; ++i)
    masses[clusters.root_of(i)] += specimen.grains[i].mass;
  const auto root = static_cast<dem::GrainIndex>(std::ranges::max_element(masses) - masses.begin());
  std::vector<bool> members(count);
  for (dem::GrainIndex i = 0; i < count; ++i) members[i] = clusters.root_of(i) == root;
  return members;
}

/// Also sets the foot, the height and the strays' share.
template <int dim>
std::vector<PileGrain> gather_pile(const dem::Specimen<dim>& specimen, double floor,
                                   PileShape<dim>& shape) {
  double mass = 0;
  shape.foot.setZero();
  for (std::size_t i = 0; i < specimen.grains.size(); ++i) {
    if (!shape.in_pile[i]) continue;
    mass += specimen.grains[i].mass;
    shape.foot += specimen.grains[i].mass * specimen.grains[i].position;
  }
  shape.foot /= mass;
  shape.foot[dim - 1] = floor;
  shape.stray_share = std::max(1 - mass / specimen.total_mass(), 0.0);
  std::vector<PileGrain> grains;
  const std::size_t sectors = shape.sectors.size();
  for (std::size_t i = 0; i < specimen.grains.size(); ++i) {
    if (!shape.in_pile[i]) continue;
    const dem::Vector<dim> offset = specimen.grains[i].position - shape.foot;
    const double turn = dim == 2 ? (offset[0] < 0 ? 0 : 0.5)
                                 : std::atan2(offset[1], offset[0]) / (2 * std::numbers::pi) + 0.5;
    grains.push_back({offset.template head<dim - 1>().norm(), offset[dim - 1],
                      specimen.grains[i].radius,
                      static_cast<std::size_t>(turn * static_cast<double>(sectors)) % sectors});
    shape.height = std::max(shape.height, offset[dim - 1] + specimen.grains[i].radius);
  }
  return grains;
}

/// Calls visit(level, radius) for each level that cuts the grain, with the radius of the cut.
template <class Visit>
void visit_cuts(const PileGrain& grain, const std::vector<double>& levels, const Visit& visit) {
  auto level = std::ranges::upper_bound(levels, grain.height - grain.radius);
  for (; level != levels.end() && *level < grain.height + grain.radius; ++level) {
    const double square = grain.radius * grain.radius - std::pow(*level - grain.height, 2);
    visit(level - levels.begin(), std::sqrt(std::max(square, 0.0)));
  }
}

double middle_value(std::vector<double> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

/// Theil and Sen's line: the median of the slopes between all pairs of points.
template <int dim>
std::optional<Flank> fit_flank(const PileShape<dim>& shape, const std::vector<double>& outline,
                               double diameter) {
  std::vector<std::array<double, 2>> points;
  for (std::size_t k = 0; k < outline.size(); ++k) {
    const double level = shape.levels[k];
    if (level >= shape.fit_low && level <= shape.fit_high && outline[k] > 0)
      points.push_back({level, outline[k]});
  }
  if (points.size() < 3 || points.back()[0] - points.front()[0] < diameter) return {};
  std::vector<double> values;
  values.reserve(points.size() * points.size() / 2);
  for (std::size_t a = 0; a < points.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b)
      values.push_back((points[b][1] - points[a][1]) / (points[a][0] - points[b][0]));
  }
  Flank flank{.run = middle_value(values)};
  values.resize(points.size());
  for (std::size_t k = 0; k < points.size(); ++k)
    values[k] = points[k][1] + flank.run * points[k][0];
  flank.foot = middle_value(values);
  for (double& value : values) value = std::abs(value - flank.foot) * std::sin(flank.angle());
  flank.misfit = middle_value(values);
  return flank;
}

/// The apex is the highest grain near the axis, or the highest of all if none is.
template <int dim>
void measure_extremes(const std::vector<PileGrain>& grains, double largest, PileShape<dim>& shape) {
  const PileGrain apex = std::ranges::max(grains, {}, [&](const PileGrain& grain) {
    return std::pair(grain.reach < largest, grain.height);
  });
  for (const PileGrain& grain : grains) {
    PileSector& sector = shape.sectors[grain.sector];
    if (grain.reach + grain.radius <= sector.run_out) continue;
    sector.run_out = grain.reach + grain.radius;
    sector.extreme_angle = std::atan2(apex.height - grain.height, grain.reach);
  }
}

/// The cuts of the grains whose centres lie in the core, over the core's own cuts.
template <int dim>
std::optional<double> core_fraction(const std::vector<PileGrain>& grains, double diameter,
                                    const PileShape<dim>& shape) {
  const auto core_reach = [&](std::size_t sector, std::size_t level) {
    const Flank& flank = shape.sectors[sector].flank.value();
    const double height = shape.levels[level];
    if (height < diameter || height > shape.fit_high) return 0.0;
    const double outer = std::min(flank.reach_at(height), shape.sectors[sector].outline[level]);
    return std::max(outer - 1.5 * diameter / std::sin(flank.angle()), 0.0);
  };
  const auto cut = [](double radius) { return dim == 2 ? radius : radius * radius; };
  double solid = 0;
  for (const PileGrain& grain : grains) {
    visit_cuts(grain, shape.levels, [&](std::size_t level, double radius) {
      if (grain.reach < core_reach(grain.sector, level)) solid += cut(radius);
    });
  }
  double whole = 0;
  for (std::size_t sector = 0; sector < shape.sectors.size(); ++sector) {
    for (std::size_t level = 0; level < shape.levels.size(); ++level)
      whole += cut(core_reach(sector, level)) / static_cast<double>(shape.sectors.size());
  }
  return solid > 0 ? std::optional(solid / whole) : std::nullopt;
}

}  // namespace

double Flank::angle() const {
  return std::atan2(1.0, run);
}

template <int dim>
bool PileShape<dim>::has_flanks() const {
  return std::ranges::all_of(sectors, [](const PileSector& one) { return one.flank.has_value(); });
}

template <int dim>
double PileShape<dim>::upright_share() const {
  return static_cast<double>(std::ranges::count_if(sectors, &PileSector::is_upright)) /
         static_cast<double>(sectors.size());
}

template <int dim>
PileShape<dim> measure_pile(const dem::Specimen<dim>& specimen, double floor, int sectors) {
  constexpr double most_levels = 1000;
  const double diameter = specimen.mean_diameter();
  const double largest = 2 * specimen.largest_radius();
  PileShape<dim> shape;
  shape.in_pile = heaviest_cluster(specimen);
  shape.sectors.resize(dim == 2 ? 2 : sectors);
  const std::vector<PileGrain> grains = gather_pile(specimen, floor, shape);
  const double spacing = std::max(diameter / 4, shape.height / most_levels);
  for (int k = 0; (k + 0.5) * spacing < shape.height; ++k)
    shape.levels.push_back((k + 0.5) * spacing);
  for (PileSector& sector : shape.sectors) sector.outline.assign(shape.levels.size(), 0);
  for (const PileGrain& grain : grains) {
    std::vector<double>& outline = shape.sectors[grain.sector].outline;
    visit_cuts(grain, shape.levels, [&](std::size_t level, double radius) {
      outline[level] = std::max(outline[level], grain.reach + radius);
    });
  }
  // This leaves out the rounded top, and the skirt of single grains on the floor.
  shape.fit_low = std::max(0.2 * shape.height, 1.25 * diameter);
  shape.fit_high = 0.8 * shape.height;
  for (PileSector& sector : shape.sectors)
    sector.flank = fit_flank(shape, sector.outline, diameter);
  measure_extremes(grains, largest, shape);
  if (shape.has_flanks()) shape.solid_fraction = core_fraction(grains, diameter, shape);
  shape.standing = shape.upright_share() > 0.5;
  return shape;
}

template struct PileShape<2>;
template struct PileShape<3>;
template PileShape<2> measure_pile(const dem::Specimen<2>&, double, int);
template PileShape<3> measure_pile(const dem::Specimen<3>&, double, int);

}  // namespace arenite::postproc
