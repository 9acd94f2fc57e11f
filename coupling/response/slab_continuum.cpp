// The continuum that stands for a slab of grains.

#include <algorithm>
#include <numbers>

#include "coupling/response/grain_slab.hpp"

namespace arenite::coupling {
namespace {

/// The continuum's last axis points down.
template <int dim>
continuum::ElasticTensor<dim> turned_over(const continuum::ElasticTensor<dim>& tensor) {
  continuum::Voigt<dim> signs;
  for (int component = 0; component < signs.size(); ++component) {
    const auto [i, j] = continuum::voigt_axes<dim>(component);
    signs[component] = (i == dim - 1) == (j == dim - 1) ? 1 : -1;
  }
  return {signs.asDiagonal() * tensor.voigt * signs.asDiagonal()};
}

/// Contacts with a wall have no cement, so they can be far softer than the specimen. They then
/// become a layer of their own, one radius thick, whose `bottom` is that thickness.
template <int dim>
std::optional<continuum::SlabLayer<dim>> soft_bedding(const GrainSlab<dim>& slab, int face,
                                                      continuum::ElasticTensor<dim> next) {
  double normal = 0;
  double tangential = 0;
  for (const auto& bearing :
       find_bearings(slab.specimen, slab.network.springs, slab.network.wall_springs)) {
    if (bearing.face != face) continue;
    if (!bearing.on_wall) return std::nullopt;
    normal += slab.network.wall_springs[bearing.number].normal_stiffness;
    tangential += slab.network.wall_springs[bearing.number].tangential_stiffness;
  }
  const double thickness = slab.specimen.mean_diameter() / 2;
  const double area = (slab.vessel.round ? std::numbers::pi / 4 : 1) *
                      slab.vessel.sizes.template head<dim - 1>().prod() * slab.specimen.thickness();
  if (normal == 0 || normal * thickness / area > next.voigt(dim - 1, dim - 1) / 4)
    return std::nullopt;
  for (int component = 0; component < next.voigt.rows(); ++component) {
    const auto [i, j] = continuum::voigt_axes<dim>(component);
    if (j != dim - 1) continue;
    next.voigt.row(component).setZero();
    next.voigt.col(component).setZero();
    // A smooth wall is a smooth support, whatever this layer's shear modulus.
    next.voigt(component, component) =
        (i == j || tangential == 0 ? normal : tangential) * thickness / area;
  }
  return continuum::SlabLayer<dim>{thickness, next};
}

template <int dim>
void add_beddings(const GrainSlab<dim>& slab, continuum::SlabProblem<dim>& problem) {
  auto& layers = problem.layers;
  const auto below = soft_bedding(slab, floor_face<dim>, problem.elasticity_at(HUGE_VAL));
  const auto above = soft_bedding(slab, roof_face<dim>, problem.elasticity_at(-HUGE_VAL));
  if (!below && !above) return;
  if (layers.empty()) layers.push_back({HUGE_VAL, problem.elasticity});
  if (below) {
    layers.back().bottom = slab.floor_depth - below->bottom;
    layers.push_back({HUGE_VAL, below->elasticity});
  }
  if (above) layers.insert(layers.begin(), {above->bottom - slab.roof_height, above->elasticity});
}

/// A load off the axis bends a specimen with free sides. Two places along each such axis give the
/// loads the mean and the variance of the sources.
template <int dim>
std::vector<dem::Vector<dim>> places_like_sources(const GrainSlab<dim>& slab) {
  const auto count = static_cast<double>(slab.sources.size());
  dem::Vector<dim> mean = dem::Vector<dim>::Zero();
  dem::Vector<dim> squares = mean;
  std::vector<int> axes;
  for (int axis = 0; axis < dim - 1; ++axis) {
    if (slab.vessel.supports[2 * axis] != continuum::Support::free) continue;
    axes.push_back(axis);
    for (const dem::GrainIndex source : slab.sources) {
      const double offset = (slab.specimen.grains[source].position - slab.vessel.middle())[axis];
      mean[axis] += offset / count;
      squares[axis] += offset * offset / count;
    }
  }
  if (axes.empty()) return {mean};
  std::vector<dem::Vector<dim>> places;
  for (const int axis : axes) {
    const double variance = std::max(squares[axis] - mean[axis] * mean[axis], 0.0);
    const double step = std::sqrt(static_cast<double>(axes.size()) * variance);
    for (const double sign : {-1, 1})
      places.push_back(mean + sign * step * dem::Vector<dim>::Unit(axis));
  }
  return places;
}

}  // namespace

template <int dim>
continuum::SlabProblem<dim> GrainSlab<dim>::as_continuum(
    const continuum::ElasticTensor<dim>& elasticity, const dem::Vector<dim>& force, double width,
    const std::vector<LayerModuli<dim>>& layers) const {
  using continuum::Support;
  continuum::SlabProblem<dim> problem;
  problem.periods = specimen.cell.edges.diagonal().template head<dim - 1>();
  for (int axis = 0; axis < dim - 1; ++axis) problem.sides[axis] = vessel.supports[2 * axis];
  problem.round = vessel.round;
  if (dim == 3 && problem.has_periodic_sides()) problem.skew = specimen.cell.edges(0, 1);
  problem.roof_height = roof_height;
  problem.floor_depth = floor_depth;
  // Where the specimen was cut or had no floor, it has fixed grains.
  const Support roof = vessel.supports[roof_face<dim>];
  problem.roof = roof == Support::periodic ? Support::rough : roof;
  if (roof_height == 0) problem.roof = Support::free;
  if (is_held_at(floor_face<dim>)) problem.floor = vessel.supports[floor_face<dim>];

  problem.elasticity = turned_over(elasticity);
  for (auto layer = layers.rbegin(); layers.size() > 1 && layer != layers.rend(); ++layer) {
    problem.layers.push_back({level - layer->low, turned_over(layer->relaxed)});
  }
  if (!problem.layers.empty()) problem.layers.back().bottom = HUGE_VAL;
  add_beddings(*this, problem);

  problem.force = force / specimen.thickness();
  problem.force[dim - 1] *= -1;
  problem.width = width;
  problem.load_offsets = places_like_sources(*this);
  return problem;
}

#define ARENITE_SLAB_CONTINUUM(dim)                                          \
  template continuum::SlabProblem<dim> GrainSlab<dim>::as_continuum(         \
      const continuum::ElasticTensor<dim>&, const dem::Vector<dim>&, double, \
      const std::vector<LayerModuli<(dim)>>&) const;
ARENITE_SLAB_CONTINUUM(2)
ARENITE_SLAB_CONTINUUM(3)
#undef ARENITE_SLAB_CONTINUUM

}  // namespace arenite::coupling
