#include "continuum/materials/principal_return.hpp"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <unsupported/Eigen/AutoDiff>

namespace arenite::continuum {
namespace {

/// Carries derivatives to the three trial stresses and to the plastic strain.
using Dual = Eigen::AutoDiffScalar<Eigen::Vector4d>;
using Principal = Eigen::Matrix<Dual, 3, 1>;

/// The yield surface and flow rule, frozen at one plastic strain.
class YieldSurface {
 public:
  YieldSurface(const Elastoplastic& law, double plastic_strain) : law_(law), moduli_(law.moduli()) {
    const auto next =
        std::ranges::upper_bound(law.strength, plastic_strain, {}, &Strength::plastic_strain);
    const Strength& low = next == law.strength.begin() ? *next : *(next - 1);
    const Strength& high = next == law.strength.end() ? low : *next;
    const Dual beyond(plastic_strain - low.plastic_strain, 4, 3);
    const auto between = [&](double Strength::*field) -> Dual {
      if (&low == &high) return low.*field;
      return low.*field +
             beyond * ((high.*field - low.*field) / (high.plastic_strain - low.plastic_strain));
    };
    const Dual friction_angle = between(&Strength::friction_angle);
    friction_ = sin(friction_angle);
    dilatancy_ = sin(between(&Strength::dilatancy_angle));
    cohesion_ = between(&Strength::cohesion) * cos(friction_angle);
  }

  /// Pa; positive outside the surface.
  Dual excess(const Principal& stress) const {
    if (is_cone()) {
      const Dual mean = stress.mean();
      return shear_norm(stress) / 2 - cone_factor(friction_) * (friction_ * mean + cohesion_);
    }
    return (1 - friction_) * stress[0] - (1 + friction_) * stress[2] - 2 * cohesion_;
  }

  Principal project(const Principal& trial) const {
    if (excess(trial) <= 0) return trial;
    return is_cone() ? onto_cone(trial) : onto_pyramid(trial);
  }

  Dual plastic_increment(const Principal& trial, const Principal& stress) const {
    return shear_norm(trial - stress) / (2 * moduli_.shear);
  }

 private:
  bool is_cone() const { return law_.criterion != Criterion::mohr_coulomb && !law_.planar; }

  /// Twice the root of the deviator's second invariant.
  static Dual shear_norm(const Principal& stress) {
    const Dual squared = 2 * (stress - Principal::Constant(stress.mean())).squaredNorm();
    return squared > 0 ? Dual(sqrt(squared)) : Dual(0);
  }

  Dual cone_factor(const Dual& sine) const {
    if (law_.criterion == Criterion::drucker_prager) return std::sqrt(12.0) / (3 - sine);
    return 3 / sqrt(9 + 3 * sine * sine);
  }

  Principal apex() const { return Principal::Constant(-cohesion_ / friction_); }

  Principal onto_cone(const Principal& trial) const {
    const Dual swelling = moduli_.bulk * cone_factor(dilatancy_) * dilatancy_;
    const Dual flow =
        excess(trial) / (moduli_.shear + cone_factor(friction_) * friction_ * swelling);
    const Dual shear = shear_norm(trial) / 2;
    if (moduli_.shear * flow >= shear && friction_ > 0) return apex();
    const Principal mean = Principal::Constant(trial.mean());
    const Dual kept = 1 - moduli_.shear * flow / shear;
    return mean + Principal::Constant(swelling * flow) + (trial - mean) * kept;
  }

  /// `blend` averages the two stresses that an edge makes equal, which turns its two planes into
  /// one.
  Principal onto_plane(const Principal& trial, const Tensor<3>& blend) const {
    const auto blended = [&](const Principal& v) -> Principal { return blend.cast<Dual>() * v; };
    const Principal start = blended(trial);
    const Principal direction = blended({1 - dilatancy_, Dual(0), -1 - dilatancy_});
    Principal relief = direction * Dual(2 * moduli_.shear) +
                       Principal::Constant(moduli_.lambda() * direction.sum());
    if (law_.planar) relief[1] = (relief[0] + relief[2]) / 2;
    const Dual flow = excess(start) / ((1 - friction_) * relief[0] - (1 + friction_) * relief[2]);
    return start - relief * flow;
  }

  Principal onto_pyramid(const Principal& trial) const {
    Tensor<3> blend = Tensor<3>::Identity();
    Principal stress = onto_plane(trial, blend);
    if (!law_.planar && (stress[0] < stress[1] || stress[1] < stress[2])) {
      const bool extension =
          (trial[0] - trial[1]) * (1 + dilatancy_) < (trial[1] - trial[2]) * (1 - dilatancy_);
      const int first = extension ? 0 : 1;
      blend.block<2, 2>(first, first).setConstant(0.5);
      stress = onto_plane(trial, blend);
    }
    return stress[0] < stress[2] && friction_ > 0 ? apex() : stress;
  }

  const Elastoplastic& law_;
  IsotropicModuli<3> moduli_;
  Dual friction_;   ///< sine of the angle
  Dual dilatancy_;  ///< sine of the angle
  Dual cohesion_;   ///< times the cosine of the friction angle
};

/// The plastic strain whose own surface makes the increment reach it.
double final_plastic_strain(const Elastoplastic& law, const Principal& trial, double start) {
  const auto shortfall = [&](double strain) {
    const YieldSurface surface(law, strain);
    return start - strain + surface.plastic_increment(trial, surface.project(trial)).value();
  };
  double low = start;
  for (const Strength& corner : law.strength) {
    const double high = corner.plastic_strain;
    if (high <= low) continue;
    if (shortfall(high) <= 0) {
      std::uintmax_t iterations = 100;
      return boost::math::tools::toms748_solve(
                 shortfall, low, high, boost::math::tools::eps_tolerance<double>(48), iterations)
          .first;
    }
    low = high;
  }
  return low + shortfall(low);
}

}  // namespace

std::optional<PrincipalReturn> return_to_surface(const Elastoplastic& law, const Vector<3>& trial,
                                                 double plastic_strain) {
  const Principal seeded(Dual(trial[0], 4, 0), Dual(trial[1], 4, 1), Dual(trial[2], 4, 2));
  // The margin keeps a state that has just returned from yielding again by round-off.
  const double margin = 1e-10 * trial.cwiseAbs().maxCoeff();
  if (YieldSurface(law, plastic_strain).excess(seeded) <= margin) return std::nullopt;

  const bool hardens = plastic_strain < law.strength.back().plastic_strain;
  const YieldSurface surface(
      law, hardens ? final_plastic_strain(law, seeded, plastic_strain) : plastic_strain);
  const Principal stress = surface.project(seeded);
  const Dual increment = surface.plastic_increment(seeded, stress);
  // The implicit function theorem, on strain = start + increment(trial, strain).
  const Vector<3> strain_slope =
      increment.derivatives().head<3>() / (1 - increment.derivatives()[3]);
  PrincipalReturn result;
  result.plastic_strain = plastic_strain + increment.value();
  for (int i = 0; i < 3; ++i) {
    result.stress[i] = stress[i].value();
    result.slope.row(i) =
        stress[i].derivatives().head<3>() + stress[i].derivatives()[3] * strain_slope;
  }
  return result;
}

}  // namespace arenite::continuum
