// A law is written once over a type Real: Lanes in the kernel, and double for the measures, the
// stiffness matrix and the time step. This file gives double the operations of Lanes. Highway
// includes each -inl file once for each instruction set.

#if defined(ARENITE_NUMBERS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ARENITE_NUMBERS_INL
#undef ARENITE_NUMBERS_INL
#else
#define ARENITE_NUMBERS_INL
#endif

#include <algorithm>
#include <cmath>
#include <type_traits>

#include "dem/laws/pair_law.hpp"
#include "dem/parallel/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace arenite::dem::HWY_NAMESPACE {

template <class Real>
inline constexpr bool is_scalar = std::is_same_v<Real, double>;

template <class Real>
using MaskOf = std::conditional_t<is_scalar<Real>, bool, hn::Mask<Tag>>;

template <class Real>
HWY_INLINE Real number(double value) {
  if constexpr (is_scalar<Real>) {
    return value;
  } else {
    return all(value);
  }
}

// clang-format off
inline double MulAdd(double a, double b, double c) { return a * b + c; }
inline double NegMulAdd(double a, double b, double c) { return c - a * b; }
inline double Neg(double a) { return -a; }
inline double Abs(double a) { return std::abs(a); }
inline double Min(double a, double b) { return std::min(a, b); }
inline double Max(double a, double b) { return std::max(a, b); }
inline bool And(bool a, bool b) { return a && b; }
inline double IfThenElse(bool is, double yes, double no) { return is ? yes : no; }
inline double IfThenElseZero(bool is, double yes) { return is ? yes : 0; }
// clang-format on

/// factor × √(x / y), or 0 where y is. Lanes have a fast inverse root, and a slow division.
template <class Real>
HWY_INLINE Real root_of_ratio(Real factor, Real x, Real y) {
  if constexpr (is_scalar<Real>) {
    return y > 0 ? factor * std::sqrt(x / y) : 0;
  } else {
    return IfThenElseZero(y > all(0), factor * inverse_root(MulAdd(x, y, all(tiny))) * x);
  }
}

/// How far two bodies are pressed together.
template <class Real>
struct Touch {
  Real overlap;
  Real radius;  ///< R*
  Real inverse_radius;
  MaskOf<Real> touching;
};

/// √(R* δ) and its inverse, both 0 for a pair that is apart.
template <class Real>
HWY_INLINE std::array<Real, 2> geometric_mean(const Touch<Real>& touch) {
  if constexpr (is_scalar<Real>) {
    const double mean = std::sqrt(touch.radius * touch.overlap);
    return {mean, IfThenElseZero(touch.touching, 1 / mean)};
  } else {
    const Lanes root = inverse_root(MulAdd(touch.overlap, touch.inverse_radius, all(tiny)));
    return {touch.overlap * root, IfThenElseZero(touch.touching, touch.inverse_radius * root)};
  }
}

/// The answer of a normal spring, all zero for a pair that is apart.
template <class Real>
struct Elastic {
  Real contact_radius;  ///< as in PairLaw
  Real inverse_contact_radius;
  Real force;
  Real energy;
};

/// Of a force that grows as the overlap to this power, given the contact radius and its inverse.
template <class Real>
HWY_INLINE Elastic<Real> power_spring(const PairLaw& law, double exponent, Real overlap,
                                      Real radius, Real inverse_radius) {
  const Real force = number<Real>(1 / exponent) * (number<Real>(law.normal) * radius) * overlap;
  return {radius, inverse_radius, force, number<Real>(1 / (exponent + 1)) * force * overlap};
}

/// What a law's mixing rule makes of two materials.
struct Mixed {
  double normal_compliance;  ///< the inverse of PairLaw::normal
  double tangential_compliance;
  double exponent;  ///< of the overlap in the force
};

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
