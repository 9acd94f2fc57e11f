// A user's law in the form of the built-in ones. Its contact radius is its tangent stiffness.

#if defined(ARENITE_USER_LAW_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ARENITE_USER_LAW_INL
#undef ARENITE_USER_LAW_INL
#else
#define ARENITE_USER_LAW_INL
#endif

#include "dem/laws/numbers-inl.hpp"
#include "dem/laws/user_law.hpp"

HWY_BEFORE_NAMESPACE();
namespace arenite::dem::HWY_NAMESPACE {

struct UserSprings {
  static Mixed mix(const Material& first, const Material* second, PairLaw& law) {
    const double ratio = (second == nullptr ? first : *second).stiffness_ratio;
    law.user_constants = law.user->mix(first, second);
    return {1, 1 / std::min(first.stiffness_ratio, ratio), law.user->exponent(law.user_constants)};
  }

  static Elastic<double> spring(const PairLaw& law, const Touch<double>& touch) {
    if (!touch.touching) return {};
    const NormalSpring own = law.user->spring(law.user_constants, touch.overlap, touch.radius);
    return {own.stiffness, own.stiffness > 0 ? 1 / own.stiffness : 0, own.force, own.energy};
  }

  HWY_INLINE static Elastic<Lanes> spring(const PairLaw& law, const Touch<Lanes>& touch) {
    alignas(Lanes) std::array<std::array<double, lane_count>, 4> lanes;
    store(touch.overlap, lanes[0].data());
    store(touch.radius, lanes[1].data());
    for (int k = 0; k < lane_count; ++k) {
      const Elastic<double> one =
          spring(law, Touch<double>{lanes[0][k], lanes[1][k], 0, lanes[0][k] > 0});
      lanes[0][k] = one.contact_radius;
      lanes[1][k] = one.inverse_contact_radius;
      lanes[2][k] = one.force;
      lanes[3][k] = one.energy;
    }
    return {load(lanes[0].data()), load(lanes[1].data()), load(lanes[2].data()),
            load(lanes[3].data())};
  }

  static double overlap_under(const PairLaw& law, double force, double radius) {
    return overlap_reaching(law, &NormalSpring::force, force, radius);
  }

  static double overlap_storing(const PairLaw& law, double energy, double radius) {
    return overlap_reaching(law, &NormalSpring::energy, energy, radius);
  }

 private:
  /// By bisection of its logarithm, to 3 parts in 100,000.
  static double overlap_reaching(const PairLaw& law, double NormalSpring::*value, double target,
                                 double radius) {
    double low = 1e-12 * radius;
    double high = 2 * radius;
    for (int halving = 0; halving < 20; ++halving) {
      const double middle = std::sqrt(low * high);
      (law.user->spring(law.user_constants, middle, radius).*value < target ? low : high) = middle;
    }
    return high;
  }
};

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
