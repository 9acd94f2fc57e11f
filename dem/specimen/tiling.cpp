#include "dem/specimen/tiling.hpp"

#include <fmt/format.h>

#include <Eigen/LU>
#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "dem/parallel/loops.hpp"
#include "dem/specimen/numbers.hpp"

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

/// How many copies of a tile the first `grains` would be along an axis, judging by one grain.
template <int dim>
int copies_along(const Specimen<dim>& specimen, std::size_t grains, int axis) {
  const Vector<dim> edge = specimen.cell.edges.col(axis);
  for (std::size_t count = 2; count <= grains; ++count) {
    if (grains % count != 0) continue;
    const Vector<dim> shift =
        specimen.grains[grains / count].position - specimen.grains[0].position;
    if ((static_cast<double>(count) * shift - edge).norm() < 1e-9 * edge.norm())
      return static_cast<int>(count);
  }
  return 1;
}

/// Dividing an edge by the count can miss the tile's by a last bit, which the grains then tell.
template <int dim>
double exact_shift(const std::vector<Grain<dim>>& grains, std::size_t next_copy, int axis,
                   double rough) {
  for (const double shift :
       {rough, std::nextafter(rough, HUGE_VAL), std::nextafter(rough, -HUGE_VAL)}) {
    std::size_t i = 0;
    while (i < next_copy &&
           grains[i].position[axis] + shift == grains[next_copy + i].position[axis])
      ++i;
    if (i == next_copy) return shift;
  }
  return rough;
}

/// The pairs that began in the first tile.
template <class Pair>
void keep_first_copies(std::vector<Pair>& pairs, std::size_t grains) {
  std::erase_if(pairs, [&](const Pair& pair) { return pair.first >= pair.second % grains; });
  for (Pair& pair : pairs) pair.second %= grains;
  sort_histories(pairs);
}

/// By their bits, as a value that is not set is written as NaN.
template <int dim>
bool are_identical(const Specimen<dim>& first, const Specimen<dim>& second) {
  std::array<std::vector<double>, 2> numbers;
  append_specimen(numbers[0], first);
  append_specimen(numbers[1], second);
  return std::ranges::equal(numbers[0], numbers[1], [](double one, double other) {
    return std::bit_cast<std::uint64_t>(one) == std::bit_cast<std::uint64_t>(other);
  });
}

}  // namespace

template <int dim>
std::optional<Specimen<dim>> find_tile(const Specimen<dim>& specimen) {
  if (!specimen.cell.fully_periodic() || !specimen.walls.empty()) return std::nullopt;
  std::array<int, dim> counts{};
  std::size_t grains = specimen.grains.size();
  Cell<dim> cell = specimen.cell;
  for (int axis = dim - 1; axis >= 0; --axis) {
    counts[axis] = copies_along(specimen, grains, axis);
    grains /= counts[axis];
    for (int i = 0; i < dim && counts[axis] > 1; ++i)
      cell.edges(i, axis) =
          exact_shift(specimen.grains, grains, i, cell.edges(i, axis) / counts[axis]);
  }
  // In a narrower cell, such as a crystal's, a grain could touch two images of another.
  if (grains == specimen.grains.size() || cell.widths().minCoeff() < 8 * specimen.largest_radius())
    return std::nullopt;
  Specimen<dim> first = specimen;
  first.cell = cell;
  first.grains.resize(grains);
  keep_first_copies(first.contacts, grains);
  keep_first_copies(first.bonds, grains);
  if (!are_identical(tile(first, counts), specimen)) return std::nullopt;
  return first;
}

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

template std::optional<Specimen<2>> find_tile(const Specimen<2>&);
template std::optional<Specimen<3>> find_tile(const Specimen<3>&);
template Specimen<2> tile(const Specimen<2>&, const std::array<int, 2>&);
template Specimen<3> tile(const Specimen<3>&, const std::array<int, 3>&);

}  // namespace arenite::dem
