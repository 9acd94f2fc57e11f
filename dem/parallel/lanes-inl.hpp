// Vectors of doubles for the current instruction set, and moves between rows and lanes.
// Highway includes this file once for each instruction set.

#if defined(ARENITE_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ARENITE_LANES_INL
#undef ARENITE_LANES_INL
#else
#define ARENITE_LANES_INL
#endif

#include <hwy/highway.h>

#include <array>
#include <cstddef>
#include <cstdint>

HWY_BEFORE_NAMESPACE();
namespace arenite::dem::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

#if HWY_TARGET == HWY_AVX3
inline constexpr int lane_count = 8;
#elif HWY_TARGET == HWY_AVX2
inline constexpr int lane_count = 4;
#else
inline constexpr int lane_count = 1;
#endif

using Tag = hn::CappedTag<double, lane_count>;
using Lanes = hn::Vec<Tag>;
template <int count>
using LaneArray = std::array<Lanes, count>;

HWY_INLINE Lanes all(double value) {
  return hn::Set(Tag(), value);
}
HWY_INLINE Lanes load(const double* from) {
  return hn::Load(Tag(), from);
}
HWY_INLINE void store(Lanes values, double* to) {
  hn::Store(values, Tag(), to);
}
HWY_INLINE double lane_sum(Lanes values) {
  return hn::GetLane(hn::SumOfLanes(Tag(), values));
}
HWY_INLINE double lane_max(Lanes values) {
  return hn::GetLane(hn::MaxOfLanes(Tag(), values));
}

/// Added under roots and below fractions, so that a pair that is apart gives 0 and not NaN.
inline constexpr double tiny = 1e-280;

HWY_INLINE Lanes inverse_root(Lanes x) {
#if HWY_TARGET == HWY_AVX3
  // 14 bits, then the series of (1 - e)^(-1/2) to third order: full precision.
  const Lanes guess{_mm512_maskz_rsqrt14_pd(0xff, x.raw)};
  const Lanes error = NegMulAdd(x * guess, guess, all(1));
  const Lanes series = MulAdd(MulAdd(all(0.3125), error, all(0.375)), error, all(0.5));
  return MulAdd(guess * error, series, guess);
#else
  return all(1) / Sqrt(x);
#endif
}

// These three serve vectors of floats too.

template <class Values, std::size_t count>
HWY_INLINE Values dot(const std::array<Values, count>& a, const std::array<Values, count>& b) {
  Values sum = a[0] * b[0];
  for (std::size_t k = 1; k < count; ++k) sum = MulAdd(a[k], b[k], sum);
  return sum;
}

template <class Values>
HWY_INLINE std::array<Values, 1> cross(const std::array<Values, 2>& a,
                                       const std::array<Values, 2>& b) {
  return {MulSub(a[0], b[1], a[1] * b[0])};
}

template <class Values>
HWY_INLINE std::array<Values, 3> cross(const std::array<Values, 3>& a,
                                       const std::array<Values, 3>& b) {
  return {MulSub(a[1], b[2], a[2] * b[1]), MulSub(a[2], b[0], a[0] * b[2]),
          MulSub(a[0], b[1], a[1] * b[0])};
}

/// `count` values from `begin` on.
template <int begin, int count, std::size_t size>
HWY_INLINE LaneArray<count> part(const std::array<Lanes, size>& values) {
  LaneArray<count> result;
  for (int k = 0; k < count; ++k) result[k] = values[begin + k];
  return result;
}

// Rows move four doubles at a time. A Quad holds four of them for each lane, row-wise until it
// is transposed.
using Quad = LaneArray<4>;

#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2

using QuadTag = hn::FixedTag<double, 4>;
using RowPart = hn::Vec<QuadTag>;

/// Its own inverse.
HWY_INLINE Quad transpose(const Quad& rows) {
  const Quad mixed = {
      InterleaveLower(Tag(), rows[0], rows[1]), InterleaveUpper(Tag(), rows[0], rows[1]),
      InterleaveLower(Tag(), rows[2], rows[3]), InterleaveUpper(Tag(), rows[2], rows[3])};
  Quad columns;
  for (int k = 0; k < 2; ++k) {
#if HWY_TARGET == HWY_AVX3
    const __m512i lower = _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13);
    const __m512i upper = _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15);
    columns[k] = Lanes{_mm512_permutex2var_pd(mixed[k].raw, lower, mixed[k + 2].raw)};
    columns[k + 2] = Lanes{_mm512_permutex2var_pd(mixed[k].raw, upper, mixed[k + 2].raw)};
#else
    columns[k] = ConcatLowerLower(Tag(), mixed[k + 2], mixed[k]);
    columns[k + 2] = ConcatUpperUpper(Tag(), mixed[k + 2], mixed[k]);
#endif
  }
  return columns;
}

HWY_INLINE RowPart row_part(const Quad& rows, int lane) {
#if HWY_TARGET == HWY_AVX3
  return lane < 4 ? LowerHalf(QuadTag(), rows[lane]) : UpperHalf(QuadTag(), rows[lane - 4]);
#else
  return rows[lane];
#endif
}

/// Entry k of a Quad: four values from row(lane) on, for each lane that the entry holds.
template <class RowOfLane>
HWY_INLINE Lanes load_entry(const RowOfLane& row, int k, int column) {
#if HWY_TARGET == HWY_AVX3
  return Lanes{_mm512_insertf64x4(_mm512_castpd256_pd512(_mm256_load_pd(row(k) + column)),
                                  _mm256_load_pd(row(k + 4) + column), 1)};
#else
  return load(row(k) + column);
#endif
}

/// -1 for the first `negative` of four values and 1 for the rest.
HWY_INLINE RowPart row_signs(int negative) {
  return IfThenElse(FirstN(QuadTag(), HWY_MAX(negative, 0)), Set(QuadTag(), -1), Set(QuadTag(), 1));
}

/// Entry k of a - b for the first `negative` values of each row, and of a + b for the rest.
HWY_INLINE Lanes combine_entries(Lanes a, Lanes b, int /*k*/, int negative) {
  if (negative <= 0) return a + b;
  if (negative >= 4) return a - b;
#if HWY_TARGET == HWY_AVX3
  return MulAdd(Combine(Tag(), row_signs(negative), row_signs(negative)), b, a);
#else
  return MulAdd(row_signs(negative), b, a);
#endif
}

HWY_INLINE void store_row(const Quad& rows, int lane, double* to) {
  Store(row_part(rows, lane), QuadTag(), to);
}

/// Subtracts the first `negative` values of a lane's row from memory, and adds the rest.
HWY_INLINE void add_row(const Quad& rows, int lane, int negative, double* to) {
  const RowPart held = Load(QuadTag(), to);
  const RowPart values = row_part(rows, lane);
  Store(negative > 0 ? MulAdd(row_signs(negative), values, held) : held + values, QuadTag(), to);
}

#else

HWY_INLINE Quad transpose(const Quad& rows) {
  return rows;
}

template <class RowOfLane>
HWY_INLINE Lanes load_entry(const RowOfLane& row, int k, int column) {
  return load(row(0) + column + k);
}

HWY_INLINE Lanes combine_entries(Lanes a, Lanes b, int k, int negative) {
  return k < negative ? a - b : a + b;
}

HWY_INLINE void store_row(const Quad& rows, int /*lane*/, double* to) {
  for (int k = 0; k < 4; ++k) store(rows[k], to + k);
}

HWY_INLINE void add_row(const Quad& rows, int /*lane*/, int negative, double* to) {
  for (int k = 0; k < 4; ++k) store(combine_entries(load(to + k), rows[k], k, negative), to + k);
}

#endif

/// Rows that follow one another.
template <int size>
struct ConsecutiveRows {
  const double* base;
  HWY_INLINE const double* operator()(int lane) const { return base + lane * size; }
};

/// Rows picked by their numbers times 4.
template <int size>
struct PickedRows {
  const double* base;
  const std::uint32_t* numbers;
  HWY_INLINE const double* operator()(int lane) const {
    return base + std::size_t{numbers[lane]} * (size / 4);
  }
};

template <std::size_t quads>
HWY_INLINE LaneArray<4 * quads> columns_of(const std::array<Quad, quads>& rows) {
  LaneArray<4 * quads> columns;
  for (std::size_t quad = 0; quad < quads; ++quad) {
    const Quad values = transpose(rows[quad]);
    for (int k = 0; k < 4; ++k) columns[4 * quad + k] = values[k];
  }
  return columns;
}

/// The first `size` values of one row for each lane.
template <int size, class RowOfLane>
HWY_INLINE LaneArray<size> load_columns(const RowOfLane& row) {
  std::array<Quad, size / 4> rows;
  for (int k = 0; k < 4; ++k) {
    for (int quad = 0; quad < size / 4; ++quad) rows[quad][k] = load_entry(row, k, 4 * quad);
  }
  return columns_of(rows);
}

/// Likewise for two rows: the differences of their first `negative` values, and the others' sums.
template <int size>
HWY_INLINE LaneArray<size> load_joint_columns(const PickedRows<size>& first,
                                              const PickedRows<size>& second, int negative) {
  std::array<Quad, size / 4> rows;
  for (int k = 0; k < 4; ++k) {
    for (int quad = 0; quad < size / 4; ++quad) {
      rows[quad][k] = combine_entries(load_entry(first, k, 4 * quad),
                                      load_entry(second, k, 4 * quad), k, negative - 4 * quad);
    }
  }
  return columns_of(rows);
}

/// Four columns from `begin` on, as rows.
template <std::size_t size>
HWY_INLINE Quad rows_of(const std::array<Lanes, size>& columns, int begin) {
  return transpose({columns[begin], columns[begin + 1], columns[begin + 2], columns[begin + 3]});
}

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
