#include "coupling/response/grain_slab.hpp"

#include <algorithm>
#include <stdexcept>

#include "dem/neighbours/near_pairs.hpp"
#include "dem/parallel/random.hpp"
#include "dem/specimen/editing.hpp"

namespace arenite::coupling {
namespace {

template <int dim>
double height_of(const dem::Specimen<dim>& specimen, dem::GrainIndex grain) {
  return specimen.grains[grain].position[dim - 1] - specimen.cell.origin[dim - 1];
}

/// The mean height of the fixed grains' centres that hold free ones, at the floor or the roof.
template <int dim>
double support_height(const GrainSlab<dim>& slab, bool roof) {
  const auto& grains = slab.specimen.grains;
  const double middle = slab.specimen.cell.edges(dim - 1, dim - 1) / 2;
  double sum = 0;
  double count = 0;
  for (const dem::Spring<dim>& spring : slab.network.springs) {
    if (grains[spring.first].fixed == grains[spring.second].fixed) continue;
    const double height =
        height_of(slab.specimen, grains[spring.first].fixed ? spring.first : spring.second);
    if ((height > middle) != roof) continue;
    sum += height;
    ++count;
  }
  if (count == 0)
    throw std::invalid_argument("the packing is too thin for a floor and a load: tile it");
  return sum / count;
}

/// The top grains: those whose contacts across the cut bear the confining pressure.
template <int dim>
std::vector<dem::GrainIndex> surface_grains(const GrainSlab<dim>& slab,
                                            const dem::Network<dim>& periodic) {
  std::vector<dem::GrainIndex> grains;
  for (const dem::Contact<dim>& contact : periodic.contacts) {
    const double rise =
        height_of(slab.specimen, contact.first) - height_of(slab.specimen, contact.second);
    if (std::abs(rise - contact.branch[dim - 1]) < slab.specimen.cell.edges(dim - 1, dim - 1) / 2)
      continue;
    grains.push_back(rise > 0 ? contact.first : contact.second);
  }
  std::ranges::sort(grains);
  grains.erase(std::unique(grains.begin(), grains.end()), grains.end());
  return grains;
}

/// A band round the middle, a tenth of the height. The response is linear in so small an offset.
template <int dim>
std::vector<dem::GrainIndex> middle_grains(const GrainSlab<dim>& slab) {
  const double height = slab.specimen.cell.edges(dim - 1, dim - 1);
  std::vector<dem::GrainIndex> grains;
  for (dem::GrainIndex grain = 0; grain < slab.specimen.grains.size(); ++grain) {
    if (std::abs(height_of(slab.specimen, grain) - height / 2) < height / 20)
      grains.push_back(grain);
  }
  return grains;
}

template <int dim>
void pick_sources(GrainSlab<dim>& slab, std::vector<dem::GrainIndex> candidates, std::size_t wanted,
                  std::uint64_t seed) {
  // A grain that can swing between its contacts gives no answer to a force across them.
  std::vector<int> contacts(slab.specimen.grains.size(), 0);
  for (const dem::Spring<dim>& spring : slab.network.springs) {
    ++contacts[spring.first];
    ++contacts[spring.second];
  }
  std::erase_if(candidates, [&](dem::GrainIndex grain) {
    return !slab.network.free[grain] || contacts[grain] < (slab.network.has_spins ? dim : dim + 1);
  });
  if (candidates.empty()) throw std::invalid_argument("the packing has no grain to load: tile it");
  std::ranges::stable_sort(candidates, {},
                           [&](dem::GrainIndex grain) { return height_of(slab.specimen, grain); });
  const std::size_t count = std::min(wanted, candidates.size());
  const dem::KeyedRandom random(seed, "sources");
  for (std::size_t k = 0; k < count; ++k) {
    const std::size_t begin = k * candidates.size() / count;
    const std::size_t end = (k + 1) * candidates.size() / count;
    slab.sources.push_back(
        candidates[begin + static_cast<std::size_t>(random.uniform(k) * (end - begin))]);
  }
}

}  // namespace

template <int dim>
GrainSlab<dim> cut_slab(const dem::Specimen<dim>& specimen, const dem::Network<dim>& periodic,
                        LoadPlace place, std::size_t sources, std::uint64_t seed, double reach) {
  GrainSlab<dim> slab{specimen};
  dem::open_cell_along<dim>(dem::Vector<dim>::Unit(dim - 1), slab.specimen);
  const double layer = 2 * specimen.largest_radius();
  const double top = specimen.cell.edges(dim - 1, dim - 1);
  const bool buried = place == LoadPlace::buried;
  for (dem::GrainIndex i = 0; i < specimen.grains.size(); ++i) {
    dem::Grain<dim>& grain = slab.specimen.grains[i];
    const double height = height_of(slab.specimen, i);
    grain.fixed = grain.fixed || height < layer || (buried && height > top - layer);
  }
  const dem::Network<dim> network = dem::find_network(slab.specimen);
  // The cut leaves grains that hang by too few contacts to stand a dead load.
  const int steady = dem::resists_spins(network) ? dim : dim + 1;
  slab.network = dem::linearise(slab.specimen, network, buried ? 2 : steady);
  std::vector<dem::GrainIndex> candidates =
      buried ? middle_grains(slab) : surface_grains(slab, periodic);
  dem::Vector<dim> middle = dem::Vector<dim>::Constant(0.5);
  if (!buried) middle[dim - 1] = 1;
  middle = specimen.cell.origin + specimen.cell.edges * middle;
  std::erase_if(candidates, [&](dem::GrainIndex grain) {
    return (slab.specimen.grains[grain].position - middle).norm() > reach;
  });
  pick_sources(slab, std::move(candidates), sources, seed);

  double source_height = 0;
  for (const dem::GrainIndex source : slab.sources) {
    source_height += height_of(slab.specimen, source) / slab.sources.size();
  }
  slab.floor_depth = source_height - support_height(slab, false);
  if (buried) slab.roof_height = support_height(slab, true) - source_height;
  slab.free_depth = height_of(slab.specimen, slab.sources.front()) - layer;
  return slab;
}

template <int dim>
void GrainSlab<dim>::brace_surface(double strength) {
  auto& springs = network.springs;
  springs.resize(springs.size() - braces);
  const std::size_t contacts = springs.size();
  double stiffness = 0;
  for (const dem::Spring<dim>& spring : springs)
    stiffness += strength * std::abs(spring.prestress_stiffness) / contacts;
  const double diameter = specimen.mean_diameter();
  const double lowest =
      specimen.cell.edges(dim - 1, dim - 1) - 3 * diameter - 2 * specimen.largest_radius();
  for (const dem::NearPair<dim>& pair : dem::find_near_pairs(specimen, diameter / 2)) {
    const double first_radius = specimen.grains[pair.first].radius;
    const double second_radius = specimen.grains[pair.second].radius;
    const double arm = pair.branch.norm() / (first_radius + second_radius);
    if (arm <= 1 || !network.free[pair.first] || !network.free[pair.second] ||
        height_of(specimen, pair.first) < lowest)
      continue;
    springs.push_back({pair.first, pair.second, pair.branch, dem::Vector<dim>::Zero(),
                       pair.branch.normalized(), stiffness, network.has_spins ? stiffness : 0,
                       -stiffness, 0, arm, first_radius, second_radius});
  }
  braces = springs.size() - contacts;
}

template <int dim>
continuum::SlabProblem<dim> GrainSlab<dim>::as_continuum(
    const continuum::ElasticTensor<dim>& elasticity, const dem::Vector<dim>& force,
    double width) const {
  // The continuum's last axis points down.
  continuum::Voigt<dim> signs;
  for (int component = 0; component < signs.size(); ++component) {
    const auto [i, j] = continuum::voigt_axes<dim>(component);
    signs[component] = (i == dim - 1) == (j == dim - 1) ? 1 : -1;
  }
  continuum::SlabProblem<dim> problem;
  problem.elasticity.voigt = signs.asDiagonal() * elasticity.voigt * signs.asDiagonal();
  problem.periods = specimen.cell.edges.diagonal().template head<dim - 1>();
  if (dim == 3) problem.skew = specimen.cell.edges(0, 1);
  problem.roof_height = roof_height;
  problem.floor_depth = floor_depth;
  problem.roof = roof_height > 0 ? continuum::Support::rough : continuum::Support::free;
  problem.force = force / specimen.thickness();
  problem.force[dim - 1] *= -1;
  problem.width = width;
  return problem;
}

template struct GrainSlab<2>;
template struct GrainSlab<3>;
template GrainSlab<2> cut_slab(const dem::Specimen<2>&, const dem::Network<2>&, LoadPlace,
                               std::size_t, std::uint64_t, double);
template GrainSlab<3> cut_slab(const dem::Specimen<3>&, const dem::Network<3>&, LoadPlace,
                               std::size_t, std::uint64_t, double);

}  // namespace arenite::coupling
