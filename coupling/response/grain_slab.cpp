#include "coupling/response/grain_slab.hpp"

#include <algorithm>
#include <numbers>
#include <stdexcept>

#include "coupling/moduli/outline.hpp"
#include "dem/neighbours/near_pairs.hpp"
#include "dem/parallel/random.hpp"
#include "dem/specimen/editing.hpp"
#include "dem/walls/motion.hpp"

namespace arenite::coupling {
namespace {

template <int dim>
double height_of(const dem::Specimen<dim>& specimen, dem::GrainIndex grain) {
  return specimen.grains[grain].position[dim - 1] - specimen.cell.origin[dim - 1];
}

/// The mean height at which walls or fixed grains hold free ones, at the floor or the roof.
template <int dim>
double support_height(const GrainSlab<dim>& slab, const std::vector<Bearing<dim>>& bearings,
                      int face) {
  double sum = 0;
  double count = 0;
  for (const Bearing<dim>& bearing : bearings) {
    if (bearing.face != face) continue;
    sum += bearing.place[dim - 1] - slab.specimen.cell.origin[dim - 1];
    ++count;
  }
  if (count == 0)
    throw std::invalid_argument("the packing is too thin for a floor and a load: tile it");
  return sum / count;
}

/// The top grains whose contacts across the cut bear the confining pressure.
template <int dim>
std::vector<dem::GrainIndex> grains_under_cut(const GrainSlab<dim>& slab,
                                              const dem::Network<dim>& periodic) {
  std::vector<dem::GrainIndex> grains;
  for (const dem::Contact<dim>& contact : periodic.contacts) {
    const double rise =
        height_of(slab.specimen, contact.first) - height_of(slab.specimen, contact.second);
    if (std::abs(rise - contact.branch[dim - 1]) < slab.specimen.cell.edges(dim - 1, dim - 1) / 2)
      continue;
    grains.push_back(rise > 0 ? contact.first : contact.second);
  }
  return grains;
}

/// Takes the contacts with a lid or an upper platen out of the network, so that their forces stay
/// on whatever the grains do. Returns the grains that bear them.
template <int dim>
std::vector<dem::GrainIndex> lift_lid(const dem::Specimen<dim>& specimen,
                                      dem::Network<dim>& network) {
  std::vector<dem::GrainIndex> grains;
  constexpr dem::GrainIndex lifted = dem::no_grain;
  for (const auto& bearing : find_bearings(specimen, network.contacts, network.wall_contacts)) {
    if (bearing.face != roof_face<dim>) continue;
    grains.push_back(bearing.grain);
    (bearing.on_wall ? network.wall_contacts : network.contacts)[bearing.number].first = lifted;
  }
  for (auto* contacts : {&network.contacts, &network.wall_contacts})
    std::erase_if(*contacts, [](const auto& contact) { return contact.first == lifted; });
  return grains;
}

/// The grains of a free surface that face upwards, leaving out those down a slope.
template <int dim>
std::vector<dem::GrainIndex> uncovered_grains(const GrainSlab<dim>& slab,
                                              const dem::Network<dim>& network) {
  const Outline<dim> outline(slab.specimen, network);
  const double top = slab.specimen.cell.edges(dim - 1, dim - 1);
  const double lowest = top - 4 * outline.diameter() - top / 10;
  return dem::ordered_collect<dem::GrainIndex>(
      slab.specimen.grains.size(), [&](std::size_t i, auto& found) {
        const dem::Grain<dim>& grain = slab.specimen.grains[i];
        const double rise = grain.radius + outline.diameter() / 2;
        if (height_of(slab.specimen, i) > lowest &&
            outline.depth_at(grain.position + rise * dem::Vector<dim>::Unit(dim - 1)) <
                outline.diameter() / 8)
          found.push_back(i);
      });
}

/// Sources stay in the middle two fifths of the width, or else are the few nearest to the axis.
template <int dim>
void keep_clear_of_sides(const GrainSlab<dim>& slab, std::vector<dem::GrainIndex>& candidates) {
  const auto offset = [&](dem::GrainIndex grain) {
    dem::Vector<dim> shares = (slab.specimen.grains[grain].position - slab.vessel.middle())
                                  .cwiseAbs()
                                  .cwiseQuotient(slab.vessel.sizes);
    for (int axis = 0; axis < dim; ++axis) {
      if (axis == dim - 1 || slab.specimen.cell.periodic[axis]) shares[axis] = 0;
    }
    return slab.vessel.round ? shares.norm() : shares.maxCoeff();
  };
  constexpr std::size_t fewest = 4;
  std::ranges::stable_sort(candidates, {}, offset);
  while (candidates.size() > fewest && offset(candidates.back()) > 0.2) candidates.pop_back();
}

template <int dim>
double mean_height(const dem::Specimen<dim>& specimen) {
  const auto moment = [&](std::size_t i) {
    return specimen.grain_volume(specimen.grains[i].radius) * height_of(specimen, i);
  };
  const auto volume = [&](std::size_t i) {
    return specimen.grain_volume(specimen.grains[i].radius);
  };
  return dem::ordered_sum(specimen.grains.size(), 0.0, moment) /
         dem::ordered_sum(specimen.grains.size(), 0.0, volume);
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
  for (const dem::Spring<dim>& spring : slab.network.wall_springs) ++contacts[spring.first];
  std::ranges::sort(candidates);
  candidates.erase(std::unique(candidates.begin(), candidates.end()), candidates.end());
  std::erase_if(candidates, [&](dem::GrainIndex grain) {
    return !slab.network.free[grain] || contacts[grain] < (slab.network.has_spins ? dim : dim + 1);
  });
  if (candidates.empty())
    throw std::invalid_argument("the specimen has no grain to load: make a larger one");
  keep_clear_of_sides(slab, candidates);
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
GrainSlab<dim> cut_slab(const dem::Specimen<dim>& specimen, const dem::Network<dim>& whole,
                        LoadPlace place, std::size_t sources, std::uint64_t seed, double reach) {
  GrainSlab<dim> slab{specimen};
  slab.vessel = find_vessel(specimen, whole);
  dem::Cell<dim>& cell = slab.specimen.cell;
  for (int axis = 0; axis < dim; ++axis) {
    if (cell.periodic[axis]) continue;
    cell.origin[axis] = slab.vessel.low[axis];
    cell.edges.col(axis) = slab.vessel.sizes[axis] * dem::Vector<dim>::Unit(axis);
  }
  for (dem::Wall<dim>& wall : slab.specimen.walls) {
    dem::stop_wall(wall);
    wall.control = dem::WallControl::none;
  }
  const bool is_cut = cell.periodic[dim - 1];
  const bool has_floor = slab.is_held_at(floor_face<dim>);
  const bool has_lid = slab.is_held_at(roof_face<dim>);
  const bool buried = place == LoadPlace::buried;
  dem::open_cell_along<dim>(dem::Vector<dim>::Unit(dim - 1), slab.specimen);
  const double layer = 2 * specimen.largest_radius();
  const double top = cell.edges(dim - 1, dim - 1);
  for (dem::GrainIndex i = 0; i < specimen.grains.size(); ++i) {
    dem::Grain<dim>& grain = slab.specimen.grains[i];
    const double height = height_of(slab.specimen, i);
    grain.fixed =
        grain.fixed || (!has_floor && height < layer) || (is_cut && buried && height > top - layer);
  }
  dem::Network<dim> network = dem::find_network(slab.specimen);
  std::vector<dem::GrainIndex> candidates;
  if (buried) {
    candidates = middle_grains(slab);
  } else if (is_cut) {
    candidates = grains_under_cut(slab, whole);
  } else {
    candidates = has_lid ? lift_lid(slab.specimen, network) : uncovered_grains(slab, network);
  }
  // A cut or a lifted lid leaves grains that hang by too few contacts to stand a dead load, and a
  // free surface has some that swing between theirs.
  const int steady = dem::resists_spins(network) || !(is_cut || has_lid) ? dim : dim + 1;
  const bool is_closed = buried && specimen.cell.fully_periodic();
  slab.network = dem::linearise(slab.specimen, network, is_closed ? 2 : (buried ? dim : steady));
  dem::Vector<dim> middle = dem::Vector<dim>::Constant(0.5);
  if (!buried) middle[dim - 1] = 1;
  middle = cell.origin + cell.edges * middle;
  std::erase_if(candidates, [&](dem::GrainIndex grain) {
    return (slab.specimen.grains[grain].position - middle).norm() > reach;
  });
  pick_sources(slab, std::move(candidates), sources, seed);

  double source_height = 0;
  for (const dem::GrainIndex source : slab.sources) {
    source_height += height_of(slab.specimen, source) / slab.sources.size();
  }
  const auto bearings =
      find_bearings(slab.specimen, slab.network.springs, slab.network.wall_springs);
  const double floor = support_height(slab, bearings, floor_face<dim>);
  slab.level = cell.origin[dim - 1] + source_height;
  slab.floor_depth = source_height - floor;
  if (buried) {
    // A free surface lies where the grains would end if they were level.
    const double roof = is_cut || has_lid ? support_height(slab, bearings, roof_face<dim>)
                                          : 2 * mean_height(slab.specimen);
    slab.roof_height = std::max(roof - source_height, layer);
  }
  const bool on_wall = std::ranges::all_of(bearings, [](const Bearing<dim>& bearing) {
    return bearing.face != floor_face<dim> || bearing.on_wall;
  });
  const double lowest_free = has_floor ? floor + (on_wall ? 0 : layer / 2) : layer;
  slab.free_depth = height_of(slab.specimen, slab.sources.front()) - lowest_free;
  return slab;
}

template <int dim>
double GrainSlab<dim>::brace_share() const {
  if (braces == 0) return 0;
  const std::size_t contacts = network.springs.size() - braces;
  const double sum = dem::ordered_sum(
      contacts, 0.0, [&](std::size_t s) { return network.springs[s].normal_stiffness; });
  return network.springs.back().normal_stiffness * contacts / sum;
}

template <int dim>
double GrainSlab<dim>::profile_reach(double width) const {
  if (specimen.cell.periodic[0]) return HUGE_VAL;
  double variance = width * width;
  for (const dem::GrainIndex source : sources)
    variance +=
        std::pow(specimen.grains[source].position[0] - vessel.middle()[0], 2) / sources.size();
  return std::max(vessel.sizes[0] / 2 - 1.75 * std::sqrt(variance), width);
}

template <int dim>
double GrainSlab<dim>::smoothed_share(dem::GrainIndex source, double width) const {
  if (dim == 2 || specimen.cell.periodic[1]) return 1;
  const double over_low = specimen.grains[source].position[1] - vessel.low[1];
  const double scale = std::numbers::sqrt2 * width;
  return (std::erf(over_low / scale) + std::erf((vessel.sizes[1] - over_low) / scale)) / 2;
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
  const double top = specimen.cell.edges(dim - 1, dim - 1);
  const double lowest =
      vessel.is_periodic() ? top - 3 * diameter - 2 * specimen.largest_radius() : -HUGE_VAL;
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

template struct GrainSlab<2>;
template struct GrainSlab<3>;
template GrainSlab<2> cut_slab(const dem::Specimen<2>&, const dem::Network<2>&, LoadPlace,
                               std::size_t, std::uint64_t, double);
template GrainSlab<3> cut_slab(const dem::Specimen<3>&, const dem::Network<3>&, LoadPlace,
                               std::size_t, std::uint64_t, double);

}  // namespace arenite::coupling
