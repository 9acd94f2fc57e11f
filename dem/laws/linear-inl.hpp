// Linear springs: a = 1, or R* with a contact modulus.

#if defined(ARENITE_LINEAR_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ARENITE_LINEAR_INL
#undef ARENITE_LINEAR_INL
#else
#define ARENITE_LINEAR_INL
#endif

#include "dem/laws/numbers-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace arenite::dem::HWY_NAMESPACE {

struct LinearSprings {
  /// Two halves in series. A spring is given for the whole contact, so a wall that does not deform
  /// leaves it as it is.
  static Mixed mix(const Material& first, const Material* second, PairLaw& law) {
    law.scales_with_size = first.contact_modulus > 0;
    Mixed sum{0, 0, 1};
    for (const Material* body : {&first, second == nullptr ? &first : second}) {
      const double half =
          law.scales_with_size ? 0.25 / body->contact_modulus : 0.5 / body->normal_stiffness;
      sum.normal_compliance += half;
      sum.tangential_compliance += half / body->stiffness_ratio;
    }
    return sum;
  }

  template <class Real>
  HWY_INLINE static Elastic<Real> spring(const PairLaw& law, const Touch<Real>& touch) {
    Real radius = number<Real>(1);
    Real inverse = radius;
    if (law.scales_with_size) {
      radius = touch.radius;
      inverse = touch.inverse_radius;
    }
    return power_spring(law, 1, touch.overlap, IfThenElseZero(touch.touching, radius),
                        IfThenElseZero(touch.touching, inverse));
  }

  static double overlap_under(const PairLaw& law, double force, double radius) {
    return force / (law.normal * law.contact_radius(0, radius));
  }

  static double overlap_storing(const PairLaw& law, double energy, double radius) {
    return std::sqrt(overlap_under(law, 2 * energy, radius));
  }
};

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
