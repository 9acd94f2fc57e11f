// Vectors of doubles for the current instruction set.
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
/// Local arrays and structs in the kernels are not const, or GCC would keep them in memory.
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

/// start + a · b
template <std::size_t count>
HWY_INLINE Lanes dot(const std::array<Lanes, count>& a, const std::array<Lanes, count>& b,
                     Lanes start) {
  for (std::size_t k = 0; k < count; ++k) start = MulAdd(a[k], b[k], start);
  return start;
}

template <std::size_t count>
HWY_INLINE Lanes dot(const std::array<Lanes, count>& a, const std::array<Lanes, count>& b) {
  Lanes sum = a[0] * b[0];
  for (std::size_t k = 1; k < count; ++k) sum = MulAdd(a[k], b[k], sum);
  return sum;
}

HWY_INLINE LaneArray<1> cross(const LaneArray<2>& a, const LaneArray<2>& b) {
  return {MulSub(a[0], b[1], a[1] * b[0])};
}

HWY_INLINE LaneArray<3> cross(const LaneArray<3>& a, const LaneArray<3>& b) {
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

template <int begin, std::size_t count, std::size_t size>
HWY_INLINE void set_part(const std::array<Lanes, count>& part, std::array<Lanes, size>& values) {
  for (std::size_t k = 0; k < count; ++k) values[begin + k] = part[k];
}

template <std::size_t front, std::size_t back>
HWY_INLINE LaneArray<front + back> joined(const std::array<Lanes, front>& a,
                                          const std::array<Lanes, back>& b) {
  LaneArray<front + back> result;
  set_part<0>(a, result);
  set_part<front>(b, result);
  return result;
}

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
