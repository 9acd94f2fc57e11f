#include "dem/stiffness/block_matrix.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dem/stiffness/block_product.cpp"
#include <hwy/foreach_target.h>

#include "dem/parallel/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace arenite::dem::HWY_NAMESPACE {

/// One row of blocks, for the lanes that start at `bundle` and `product`.
template <int size>
HWY_INLINE Lanes multiply_row(const BlockMatrix& matrix, std::size_t row, const double* bundle,
                              double* product) {
  constexpr std::size_t stride = std::size_t{size} * bundle_size;
  LaneArray<size> own;
  for (int i = 0; i < size; ++i) own[i] = hn::LoadU(Tag(), bundle + row * stride + i * bundle_size);
  LaneArray<size> sums = own;
  for (std::size_t entry = matrix.starts[row] + 1; entry < matrix.starts[row + 1]; ++entry) {
    const double* block = &matrix.values[entry * size * size];
    const double* other = bundle + matrix.columns[entry] * stride;
    for (int j = 0; j < size; ++j) {
      const Lanes value = hn::LoadU(Tag(), other + j * bundle_size);
      for (int i = 0; i < size; ++i) sums[i] = MulAdd(all(block[i * size + j]), value, sums[i]);
    }
  }
  for (int i = 0; i < size; ++i)
    hn::StoreU(sums[i], Tag(), product + row * stride + i * bundle_size);
  return dot(own, sums);
}

void multiply_rows_in_lanes(const BlockMatrix& matrix, std::size_t begin, std::size_t end,
                            const double* bundle, double* product, double* dots) {
  for (std::size_t row = begin; row < end; ++row) {
    for (int lane = 0; lane < bundle_size; lane += lane_count) {
      const Lanes part =
          matrix.block_size == 6   ? multiply_row<6>(matrix, row, bundle + lane, product + lane)
          : matrix.block_size == 3 ? multiply_row<3>(matrix, row, bundle + lane, product + lane)
                                   : multiply_row<2>(matrix, row, bundle + lane, product + lane);
      hn::StoreU(hn::LoadU(Tag(), dots + lane) + part, Tag(), dots + lane);
    }
  }
}

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace arenite::dem {

HWY_EXPORT(multiply_rows_in_lanes);

std::array<double, bundle_size> multiply_rows(const BlockMatrix& matrix, std::size_t begin,
                                              std::size_t end, const double* bundle,
                                              double* product) {
  std::array<double, bundle_size> dots{};
  HWY_DYNAMIC_DISPATCH(multiply_rows_in_lanes)(matrix, begin, end, bundle, product, dots.data());
  return dots;
}

}  // namespace arenite::dem
#endif
