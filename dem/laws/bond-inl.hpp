// A bond between soft grains: four springs with their dashpots, and what breaks them.

#if defined(ARENITE_BOND_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ARENITE_BOND_INL
#undef ARENITE_BOND_INL
#else
#define ARENITE_BOND_INL
#endif

#include "dem/laws/numbers-inl.hpp"
#include "dem/specimen/cement.hpp"

HWY_BEFORE_NAMESPACE();
namespace arenite::dem::HWY_NAMESPACE {

/// Each bond has all the stiffnesses times its own scale.
struct BondLaw {
  /// In the order of BreakMode but for compression, which is the first one too.
  enum Spring : int { stretching, shearing, bending, twisting, spring_count };

  explicit BondLaw(const Cement& cement)
      : stiffness{cement.tension_stiffness, cement.shear_stiffness, cement.bending_stiffness,
                  cement.twist_stiffness},
        compression_stiffness(cement.compression_stiffness),
        compression_dashpot(dashpot_of(cement, compression_stiffness, 1)),
        by_energy(cement.failure == Cement::Failure::energy),
        counts_contact_energy(cement.counts_contact_energy) {
    const std::array strength = {cement.tensile_strength, cement.shear_strength,
                                 cement.bending_strength, cement.twist_strength};
    for (int k = 0; k < spring_count; ++k) {
      dashpot[k] = dashpot_of(cement, stiffness[k], 1);
      half_compliance[k] = stiffness[k] > 0 ? 0.5 / stiffness[k] : 0;
      weakness[k] = strength[k] > 0 ? 1 / strength[k] : 0;
    }
  }

  /// N s/m, beside a spring of this stiffness.
  static double dashpot_of(const Cement& cement, double spring, double inverse_mass) {
    return root_of_ratio(2 * cement.damping_ratio, spring, inverse_mass);
  }

  /// √(scale × m*), by which one bond's dashpots exceed those of the law.
  template <class Real>
  HWY_INLINE static Real damping(Real scale, Real inverse_mass) {
    return root_of_ratio(number<Real>(1), scale, inverse_mass);
  }

  /// For the time step: the most N/m along the normal, across it, and against turning as felt at
  /// the rim of a grain of this radius.
  static std::array<double, 3> stiffness_bounds(const Cement& cement, double scale, double radius) {
    return {scale * std::max(cement.tension_stiffness, cement.compression_stiffness),
            scale * cement.shear_stiffness,
            scale * std::max(cement.bending_stiffness, cement.twist_stiffness) / (radius * radius)};
  }

  /// The spring along the normal.
  template <class Real>
  struct Axial {
    Real stretch;
    Real stiffness;
    Real dashpot;
    Real tension;
  };

  template <class Real>
  [[nodiscard]] HWY_INLINE Axial<Real> axial(Real stretch, Real scale, Real own_damping) const {
    auto pulled = stretch > number<Real>(0);
    const Real spring = scale * IfThenElse(pulled, number<Real>(stiffness[stretching]),
                                           number<Real>(compression_stiffness));
    return {stretch, spring,
            own_damping * IfThenElse(pulled, number<Real>(dashpot[stretching]),
                                     number<Real>(compression_dashpot)),
            spring * stretch};
  }

  template <class Real>
  struct Load {
    Real energy;                           ///< J in the springs
    std::array<Real, spring_count> parts;  ///< the bond breaks when their sum reaches its threshold
  };

  /// Of the first `springs`, given the squares of their forces and moments.
  template <int springs, class Real>
  [[nodiscard]] HWY_INLINE Load<Real> load(const Axial<Real>& along,
                                           const std::array<Real, spring_count>& squares,
                                           Real scale, Real threshold) const {
    Load<Real> own{number<Real>(0.5) * along.tension * along.stretch, squares};
    own.parts[stretching] = own.energy;
    const Real inverse_scale = number<Real>(1) / (scale + number<Real>(tiny));
    for (int k = shearing; k < springs; ++k) {
      own.parts[k] = number<Real>(half_compliance[k]) * squares[k] * inverse_scale;
      own.energy += own.parts[k];
    }
    if (by_energy) return own;
    const Real inverse_threshold = number<Real>(1) / (threshold + number<Real>(1e-100));
    own.parts[stretching] = number<Real>(weakness[stretching]) * along.tension;
    for (int k = shearing; k < springs; ++k)
      own.parts[k] = number<Real>(weakness[k] * weakness[k]) * squares[k] * inverse_threshold;
    return own;
  }

  std::array<double, spring_count> stiffness;
  double compression_stiffness;
  double compression_dashpot;
  bool by_energy;
  bool counts_contact_energy;
  std::array<double, spring_count> dashpot{};
  std::array<double, spring_count> half_compliance{};
  std::array<double, spring_count> weakness{};
};

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
