// What every soft contact has beside its normal spring: a dashpot, sliders for sliding and rolling,
// and adhesion.

#if defined(ARENITE_CONTACT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ARENITE_CONTACT_INL
#undef ARENITE_CONTACT_INL
#else
#define ARENITE_CONTACT_INL
#endif

#include "dem/laws/hertz_mindlin-inl.hpp"
#include "dem/laws/linear-inl.hpp"
#include "dem/laws/user_law-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace arenite::dem::HWY_NAMESPACE {

/// Calls use(kind) with the struct that has this law's normal spring.
template <class Use>
HWY_INLINE auto with_springs(const PairLaw& law, const Use& use) {
  if (law.user != nullptr) return use(UserSprings());
  return law.hertzian ? use(HertzMindlin()) : use(LinearSprings());
}

/// N s/m along the normal, given kₙ and 1/mᵢ + 1/mⱼ.
template <class Real>
HWY_INLINE Real normal_dashpot(const PairLaw& law, Real stiffness, Real inverse_mass) {
  if (law.impact_damping > 0)
    return root_of_ratio(number<Real>(law.impact_damping), stiffness, inverse_mass);
  return IfThenElseZero(inverse_mass > number<Real>(0), number<Real>(law.relaxation) * stiffness);
}

/// N, of the spring and the dashpot, which together never pull.
template <class Real>
HWY_INLINE Real repulsion(Real elastic_force, Real dashpot, Real opening_speed) {
  return Max(NegMulAdd(dashpot, opening_speed, elastic_force), number<Real>(0));
}

/// N. `reach` is Rᵢ + Rⱼ. The sliders' limits rest on the repulsion: the net force plus this.
template <class Real>
HWY_INLINE Real adhesive_pull(const PairLaw& law, Real reach, Real overlap) {
  return IfThenElseZero(overlap > number<Real>(0), number<Real>(law.adhesion) * reach);
}

/// A spring and a dashpot side by side, behind a slider.
template <class Real>
struct SliderLaw {
  double stiffness;  ///< over the contact radius
  Real dashpot;
  Real limit;

  /// J in the spring, given the square of its force.
  [[nodiscard]] HWY_INLINE Real energy(Real inverse_contact_radius, Real square) const {
    return number<Real>(0.5 / stiffness) * inverse_contact_radius * square;
  }

  /// The share of a force that it holds; under 1 while it slides.
  template <std::size_t size>
  [[nodiscard]] HWY_INLINE Real held_share(const std::array<Real, size>& force) const {
    if constexpr (size == 1) {
      return Min(limit / (Abs(force[0]) + number<Real>(tiny)), number<Real>(1));
    } else {
      return Min(limit * inverse_root(dot(force, force, all(tiny))), all(1));
    }
  }
};

/// Coulomb's friction, given the normal dashpot and the repulsion.
template <class Real>
HWY_INLINE SliderLaw<Real> sliding_law(const PairLaw& law, Real dashpot, Real force) {
  return {law.tangential, number<Real>(law.tangential_damping) * dashpot,
          number<Real>(law.friction) * force};
}

/// Its force is the moment over R*, and its spring and dashpot are the normal ones.
template <class Real>
HWY_INLINE SliderLaw<Real> rolling_law(const PairLaw& law, Real dashpot, Real force, Real reach,
                                       Real inverse_radius) {
  return {law.normal, dashpot, number<Real>(law.rolling_friction) * reach * inverse_radius * force};
}

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
