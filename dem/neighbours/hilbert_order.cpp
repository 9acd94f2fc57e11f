#include "dem/neighbours/hilbert_order.hpp"

#include <bit>
#include <tuple>

#include "dem/neighbours/bounds.hpp"
#include "dem/parallel/groups.hpp"

namespace arenite::dem {
namespace {

/// Distance along the curve of a point with `bits` binary digits a side (Skilling 2004).
template <int dim>
std::uint64_t hilbert_key(std::array<std::uint32_t, dim> point, int bits) {
  for (int bit = bits - 1; bit > 0; --bit) {
    const std::uint32_t below = (1U << bit) - 1;
    for (int axis = 0; axis < dim; ++axis) {
      // A set bit reflects the lower digits of the first axis; a clear one swaps them with its own.
      const std::uint32_t set = 0U - ((point[axis] >> bit) & 1U);
      const std::uint32_t swapped = (point[0] ^ point[axis]) & below & ~set;
      point[0] ^= (below & set) | swapped;
      point[axis] ^= swapped;
    }
  }
  std::uint64_t key = 0;
  for (int bit = bits - 1; bit >= 0; --bit) {
    for (int axis = 0; axis < dim; ++axis) key = key << 1 | ((point[axis] >> bit) & 1U);
  }
  for (int shift = 1; shift < 64; shift *= 2) key ^= key >> shift;  // undoes the Gray code
  return key;
}

}  // namespace

template <int dim>
std::vector<GrainIndex> hilbert_order(const std::vector<Grain<dim>>& grains) {
  const std::size_t count = grains.size();
  const Bounds<dim> bounds =
      bounds_of<dim>(count, [&](std::size_t i) { return grains[i].position; });
  const int group_bits = static_cast<int>(std::bit_width(count));
  const int bits = group_bits / dim + 2;
  const double scale = ((1 << bits) - 1e-3) / ((bounds.high - bounds.low).maxCoeff() + 1e-300);
  RawVector<std::uint64_t> keys(count);
  parallel_for(count, [&](std::size_t i) {
    std::array<std::uint32_t, dim> point{};
    for (int axis = 0; axis < dim; ++axis) {
      point[axis] =
          static_cast<std::uint32_t>((grains[i].position[axis] - bounds.low[axis]) * scale);
    }
    keys[i] = hilbert_key<dim>(point, bits);
  });
  const Groups order = group_items(
      count, std::size_t{1} << group_bits,
      [&](std::size_t i) { return keys[i] >> (bits * dim - group_bits); },
      [&](GrainIndex a, GrainIndex b) { return std::tie(keys[a], a) < std::tie(keys[b], b); });
  return {order.items.begin(), order.items.end()};
}

template std::vector<GrainIndex> hilbert_order(const std::vector<Grain<2>>&);
template std::vector<GrainIndex> hilbert_order(const std::vector<Grain<3>>&);

}  // namespace arenite::dem
