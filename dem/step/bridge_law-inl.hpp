// The bridge slot of the contact law, for grains and walls alike.
// Highway includes this file once for each instruction set.

#if defined(ARENITE_BRIDGE_LAW_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ARENITE_BRIDGE_LAW_INL
#undef ARENITE_BRIDGE_LAW_INL
#else
#define ARENITE_BRIDGE_LAW_INL
#endif

#include <hwy/contrib/math/math-inl.h>

#include "dem/step/contact_law-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace arenite::dem::HWY_NAMESPACE {

/// N with which the bridges of these pairs pull, once their normal slot is known. Takes the mark of
/// a stretched bridge out of the history, so that the sliders find a pair that was apart.
template <int dim>
HWY_INLINE Lanes find_bridge_pull(Segment<dim>& segment, std::uint32_t first_pair,
                                  const PairLanes<dim>& pairs) {
  double* mark = &segment.history[segment.history_place(first_pair)];
  const Lanes before = load(mark);
  store(Max(before, all(0)), mark);
  const double* constants = &segment.bridges[segment.bridge_place(first_pair)];
  const Lanes gap = Max(pairs.distance - pairs.joint[Row<dim>::radius], all(0));
  auto held = And(Abs(before) > all(0), gap <= all(segment.bridge.rupture_distance));
  const Lanes decay = hn::Exp(Tag(), Neg(IfThenElseZero(held, gap)) *
                                         load(constants + BridgeLayout::decay_rate * batch_size));
  return IfThenElseZero(Or(held, pairs.normal.inverse_contact_radius > all(0)),
                        load(constants + BridgeLayout::force * batch_size) * decay);
}

/// Adds the pull after the sliders, whose limits so rest on the repulsion alone: the net force plus
/// the pull. Marks the bridges that are stretched.
template <int dim>
HWY_INLINE void add_bridge_pull(Lanes pull, Segment<dim>& segment, std::uint32_t first_pair,
                                PairLanes<dim>& pairs) {
  pairs.push -= pull;
  const Lanes touching = pairs.normal.inverse_contact_radius;
  const Lanes apart = IfThenElseZero(pull > all(0), all(HistoryLayout<dim>::stretched_mark));
  store(IfThenElse(touching > all(0), touching, apart),
        &segment.history[segment.history_place(first_pair)]);
}

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
