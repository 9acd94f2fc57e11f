// Elastic spheres: a = √(R* δ), kₙ = 2 E* a and kₜ = 8 G* a.

#if defined(ARENITE_HERTZ_MINDLIN_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ARENITE_HERTZ_MINDLIN_INL
#undef ARENITE_HERTZ_MINDLIN_INL
#else
#define ARENITE_HERTZ_MINDLIN_INL
#endif

#include "dem/laws/numbers-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace arenite::dem::HWY_NAMESPACE {

struct HertzMindlin {
  static constexpr double exponent = 1.5;

  /// Compliances add. `second` is null for a wall that does not deform.
  static Mixed mix(const Material& first, const Material* second, PairLaw& /*law*/) {
    Mixed sum{0, 0, exponent};
    for (const Material* body : {&first, second}) {
      if (body == nullptr) continue;
      sum.normal_compliance += (1 - body->poisson_ratio) / (4 * body->shear_modulus);
      sum.tangential_compliance += (2 - body->poisson_ratio) / (8 * body->shear_modulus);
    }
    return sum;
  }

  template <class Real>
  HWY_INLINE static Elastic<Real> spring(const PairLaw& law, const Touch<Real>& touch) {
    std::array<Real, 2> radius = geometric_mean(touch);
    return power_spring(law, exponent, touch.overlap, radius[0], radius[1]);
  }

  static double overlap_under(const PairLaw& law, double force, double radius) {
    return std::pow(force / (law.secant_share * law.normal * std::sqrt(radius)), 1 / exponent);
  }

  static double overlap_storing(const PairLaw& law, double energy, double radius) {
    return std::pow((exponent + 1) * energy / (law.secant_share * law.normal * std::sqrt(radius)),
                    1 / (exponent + 1));
  }
};

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
