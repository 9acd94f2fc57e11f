#include "coupling/overlap/grain_region.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "dem/parallel/groups.hpp"
#include "dem/specimen/editing.hpp"
#include "dem/specimen/removal.hpp"
#include "dem/specimen/tiling.hpp"
#include "dem/stiffness/linear_network.hpp"

namespace arenite::coupling {
namespace {

constexpr const char* no_grains_in_body = "no grains lie in the body: move or widen their zones";

/// An open block of the packing's copies that holds the box, and a margin (m) round it.
template <int dim>
dem::Specimen<dim> block_covering(dem::Specimen<dim> packing,
                                  const std::array<dem::Vector<dim>, 2>& box, double margin) {
  const dem::Vector<dim> low = box[0].array() - margin;
  const dem::Vector<dim> high = box[1].array() + margin;
  const double expected = (high - low).prod() / packing.cell.measure() * packing.grains.size();
  if (!(expected < (dim == 2 ? 5e6 : 5e5))) {
    throw std::invalid_argument(
        fmt::format("the box round the zones would hold {:.2g} grains, too many to factorise: make "
                    "them smaller",
                    expected));
  }
  const dem::Periodicity<dim> periodicity(packing.cell);
  dem::Vector<dim> first = dem::Vector<dim>::Constant(HUGE_VAL);
  dem::Vector<dim> last = -first;
  for (int corner = 0; corner < 1 << dim; ++corner) {
    dem::Vector<dim> place;
    for (int axis = 0; axis < dim; ++axis) place[axis] = ((corner >> axis & 1) ? high : low)[axis];
    first = first.cwiseMin(periodicity.fractional(place));
    last = last.cwiseMax(periodicity.fractional(place));
  }
  packing.cell.origin += packing.cell.edges * first;
  dem::wrap_grains(packing);
  std::array<int, dim> counts{};
  for (int axis = 0; axis < dim; ++axis) counts[axis] = std::ceil(last[axis] - first[axis]);
  dem::Specimen<dim> block = dem::tile<dim>(packing, counts);
  block.cell.periodic.fill(false);
  dem::drop_severed_bonds(block);
  std::vector<bool> near;
  near.reserve(block.grains.size());
  for (const dem::Grain<dim>& grain : block.grains) {
    near.push_back((grain.position - low).cwiseMin(high - grain.position).minCoeff() >= 0);
  }
  dem::keep_grains(block, near);
  block.cell.origin = low;
  block.cell.edges = (high - low).asDiagonal();
  return block;
}

enum class GrainFate : std::uint8_t { kept, past_overlap, past_boundary };

/// Leaves out, in turn, the grains that the body's boundary leaves unsteady, and those near the
/// overlap that carry nothing.
template <int dim>
void prune_grains(const dem::Specimen<dim>& block, const dem::Network<dim>& network,
                  const Blend<dim>& blend, std::vector<GrainFate>& fates) {
  const int steady = dem::resists_spins(network) ? dim : dim + 1;
  const double fringe = -4 * block.largest_radius();
  const std::vector<bool> rattlers = dem::find_rattlers(block, network, 2);
  const dem::Groups around = dem::pairs_by_grain(network.contacts, fates.size());
  for (bool changed = true; changed;) {
    changed = false;
    for (std::size_t grain = 0; grain < fates.size(); ++grain) {
      if (fates[grain] != GrainFate::kept) continue;
      int contacts = 0;
      bool bared = false;
      for (const std::uint32_t item : around[grain]) {
        const dem::Contact<dim>& contact = network.contacts[item / 2];
        const dem::GrainIndex other = item % 2 == 0 ? contact.second : contact.first;
        if (fates[other] == GrainFate::kept && !rattlers[other]) ++contacts;
        bared = bared || (fates[other] == GrainFate::past_boundary && !rattlers[other]);
      }
      if (bared && contacts < steady) {
        fates[grain] = GrainFate::past_boundary;
      } else if (contacts < 2 && blend.distance(block.grains[grain].position) > fringe) {
        fates[grain] = GrainFate::past_overlap;
      }
      changed = changed || fates[grain] != GrainFate::kept;
    }
  }
}

}  // namespace

template <int dim>
GrainRegion<dim> cut_region(const dem::Specimen<dim>& packing,
                            const continuum::Interpolation<dim>& body, const Blend<dim>& blend) {
  const std::vector<dem::Vector<dim>>& nodes = body.elements().nodes;
  std::array<dem::Vector<dim>, 2> box = {nodes[0], nodes[0]};
  for (const dem::Vector<dim>& node : nodes) box = {box[0].cwiseMin(node), box[1].cwiseMax(node)};
  box = blend.bounds_within(box);
  if (!((box[1] - box[0]).minCoeff() > 0)) throw std::invalid_argument(no_grains_in_body);

  GrainRegion<dim> region{block_covering<dim>(packing, box, 6 * packing.largest_radius())};
  dem::Specimen<dim>& block = region.specimen;
  block.breaks.clear();
  block.gravity.setZero();
  std::vector<GrainFate> fates(block.grains.size(), GrainFate::kept);
  dem::parallel_for(fates.size(), [&](std::size_t i) {
    dem::Grain<dim>& grain = block.grains[i];
    grain.velocity.setZero();
    grain.spin.setZero();
    grain.fixed = false;
    if (blend.distance(grain.position) >= blend.overlap) {
      fates[i] = GrainFate::past_overlap;
    } else if (!body.locate(grain.position)) {
      fates[i] = GrainFate::past_boundary;
    }
  });
  const dem::Network<dim> network = dem::find_network(block);
  prune_grains(block, network, blend, fates);

  std::vector<bool> kept(fates.size());
  std::vector<dem::GrainIndex> numbers(fates.size());
  dem::GrainIndex count = 0;
  for (std::size_t i = 0; i < fates.size(); ++i) {
    kept[i] = fates[i] == GrainFate::kept;
    if (kept[i]) numbers[i] = count++;
  }
  if (count == 0) throw std::invalid_argument(no_grains_in_body);
  for (const dem::Contact<dim>& contact : network.contacts) {
    if (kept[contact.first] == kept[contact.second]) continue;
    const bool first_stays = kept[contact.first];
    region.cuts.push_back(
        {numbers[first_stays ? contact.first : contact.second],
         block.grains[contact.first].position - contact.branch / 2,
         (first_stays ? 1 : -1) * contact.force,
         fates[first_stays ? contact.second : contact.first] == GrainFate::past_boundary});
  }
  dem::keep_grains(block, kept);
  return region;
}

template GrainRegion<2> cut_region(const dem::Specimen<2>&, const continuum::Interpolation<2>&,
                                   const Blend<2>&);
template GrainRegion<3> cut_region(const dem::Specimen<3>&, const continuum::Interpolation<3>&,
                                   const Blend<3>&);

}  // namespace arenite::coupling
