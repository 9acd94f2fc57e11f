// The pull of a liquid bridge. Its constants are in bridge_law.hpp.

#if defined(ARENITE_BRIDGE_LAW_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ARENITE_BRIDGE_LAW_INL
#undef ARENITE_BRIDGE_LAW_INL
#else
#define ARENITE_BRIDGE_LAW_INL
#endif

#include <hwy/contrib/math/math-inl.h>

#include "dem/laws/bridge_law.hpp"
#include "dem/laws/numbers-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace arenite::dem::HWY_NAMESPACE {

/// N, given a BridgePull; 0 unless the bridge has formed, and has not ruptured at this gap.
template <class Real>
HWY_INLINE Real bridge_pull(const BridgeLaw& law, Real force, Real decay_rate, Real gap,
                            MaskOf<Real> formed) {
  auto held = And(formed, gap <= number<Real>(law.rupture_distance));
  const Real power = Neg(IfThenElseZero(held, Max(gap, number<Real>(0)))) * decay_rate;
  if constexpr (is_scalar<Real>) {
    return IfThenElseZero(held, force * std::exp(power));
  } else {
    return IfThenElseZero(held, force * hn::Exp(Tag(), power));
  }
}

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
