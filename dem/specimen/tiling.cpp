#include "dem/specimen/tiling.hpp"

#include <fmt/format.h>

#include <Eigen/LU>
#include <limits>
#include <stdexcept>

#include "dem/parallel/loops.hpp"

namespace arenite::dem {
namespace {

/// Numbers the copies of a cell.
template <int dim>
class TileLattice {
 public:
  using Place = Eigen::Array<int, dim, 1>;

  explicit TileLattice(const std::array<int, dim>& counts) : counts_(counts.data()) {}

  [[nodiscard]] std::size_t size() const { return counts_.template cast<std::size_t>().prod(); }
  [[nodiscard]] Place place_of(std::size_t copy) const {
    Place place;
    for (int axis = 0; axis < dim; copy /= counts_[axis++]) place[axis] = copy % counts_[axis];
    return place;
  }
  /// A place outside the lattice wraps round.
  [[nodiscard]] std::size_t copy_at(const Place& place) const {
    std::size_t copy = 0;
    for (int axis = dim - 1; axis >= 0; --axis) {
      const int count = counts_[axis];
      copy = copy * count + (place[axis] % count + count) % count;
    }
    return copy;
  }

 private:
  Place counts_;
};

template <int dim>
void check_tile_counts(const Specimen<dim>& specimen,
                       const std::array<int, std::size_t{dim}>& counts) {
  auto grains = static_cast<double>(specimen.grains.size());
  for (int axis = 0; axis < dim; ++axis) {
    if (counts[axis] < 1) throw std::invalid_argument("each count must be at least 1");
    if (counts[axis] > 1 && !specimen.cell.periodic[axis]) {
      throw std::invalid_argument(fmt::format(
          "the specimen is not periodic along {}, so that count must be 1", "xyz"[axis]));
    }
    grains *= counts[axis];
  }
  if (grains > std::numeric_limits<GrainIndex>::max()) {
    throw std::invalid_argument(fmt::format("{:.3g} grains are more than can be numbered", grains));
  }
}

/// Each copy of each item, as edit(item, copy) leaves it.
template <class Item, class Edit>
std::vector<Item> tiled_items(const std::vector<Item>& items, std::size_t copies,
                              const Edit& edit) {
  std::vector<Item> all;
  make_anew(all, items.size() * copies);
  parallel_for(all.size(), [&](std::size_t i) {
    all[i] = items[i % items.size()];
    edit(all[i], i / items.size());
  });
  return all;
}

}  // namespace

template <int dim>
Specimen<dim> tile(const Specimen<dim>& specimen, const std::array<int, std::size_t{dim}>& counts) {
  check_tile_counts(specimen, counts);
  const TileLattice<dim> lattice(counts);
  const auto& grains = specimen.grains;
  const Tensor<dim> inverse = specimen.cell.edges.inverse();

  Specimen<dim> tiled = specimen;
  for (int axis = 0; axis < dim; ++axis) tiled.cell.edges.col(axis) *= counts[axis];
  tiled.grains = tiled_items(grains, lattice.size(), [&](auto& grain, std::size_t copy) {
    grain.position += specimen.cell.edges * lattice.place_of(copy).matrix().template cast<double>();
  });
  tiled.wall_contacts =
      tiled_items(specimen.wall_contacts, lattice.size(),
                  [&](auto& contact, std::size_t copy) { contact.first += copy * grains.size(); });
  const auto join_copies = [&](auto& contact, std::size_t copy) {
    // A contact that crossed a side of the cell now reaches into the next copy.
    const Vector<dim> crossings =
        inverse * (grains[contact.first].position - grains[contact.second].position);
    const std::size_t other_copy =
        lattice.copy_at(lattice.place_of(copy) + crossings.array().rint().template cast<int>());
    contact.first += copy * grains.size();
    contact.second += other_copy * grains.size();
    if (contact.first < contact.second) return;
    std::swap(contact.first, contact.second);
    contact.tangential_force *= -1;
    contact.rolling_moment *= -1;
  };
  tiled.contacts = tiled_items(specimen.contacts, lattice.size(), join_copies);
  tiled.bonds = tiled_items(specimen.bonds, lattice.size(), join_copies);
  tiled.breaks.clear();
  sort_histories(tiled.contacts);
  sort_histories(tiled.bonds);
  return tiled;
}

template Specimen<2> tile(const Specimen<2>&, const std::array<int, 2>&);
template Specimen<3> tile(const Specimen<3>&, const std::array<int, 3>&);

}  // namespace arenite::dem
