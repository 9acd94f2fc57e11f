#include "continuum/materials/plasticity.hpp"

#include <Eigen/Eigenvalues>
#include <cmath>
#include <numbers>
#include <utility>

#include "continuum/materials/principal_return.hpp"
#include "continuum/numerics/numbers.hpp"
#include "continuum/numerics/require.hpp"

namespace arenite::continuum {
namespace {

/// The derivative of the stress to the trial stress, which share the principal axes `axes`.
VoigtMatrix<3> return_derivative(const Tensor<3>& axes, const Vector<3>& trial,
                                 const PrincipalReturn& result) {
  // Column c of `strains` picks component c of a stress on the principal axes.
  VoigtMatrix<3> strains;
  VoigtMatrix<3> principal = VoigtMatrix<3>::Zero();
  principal.topLeftCorner<3, 3>() = result.slope;
  for (int c = 0; c < 6; ++c) {
    const auto [i, j] = voigt_axes<3>(c);
    strains.col(c) = voigt_strain<3>(axes.col(i) * axes.col(j).transpose());
    if (i == j) continue;
    const double gap = trial[i] - trial[j];
    principal(c, c) =
        2 * (std::abs(gap) > 1e-8 * trial.norm() ? (result.stress[i] - result.stress[j]) / gap
                                                 : result.slope(i, i) - result.slope(i, j));
  }
  VoigtMatrix<3> stresses = strains;
  stresses.bottomRows<3>() /= 2;
  return stresses * principal * strains.transpose();
}

struct SharedLaw {
  Elastoplastic law;
  VoigtMatrix<3> stiffness;
};

class ElastoplasticPoint final : public MaterialPoint {
 public:
  ElastoplasticPoint(std::shared_ptr<const SharedLaw> shared, const Voigt<3>& stress)
      : shared_(std::move(shared)), accepted_{stress, 0}, tried_(accepted_) {
    if (shared_->law.planar) accepted_.stress[2] = (stress[0] + stress[1]) / 2;
  }

  PointResponse respond(const Voigt<3>& strain_increment) override {
    const auto& [law, stiffness] = *shared_;
    tried_ = {accepted_.stress + stiffness * strain_increment, accepted_.plastic_strain};
    PointResponse elastic{tried_.stress, stiffness, std::isfinite(tried_.stress.squaredNorm())};
    if (law.criterion == Criterion::elastic || !elastic.converged) return elastic;

    const Eigen::SelfAdjointEigenSolver<Tensor<3>> spectrum(stress_tensor<3>(tried_.stress));
    const Vector<3> trial = spectrum.eigenvalues().reverse();
    const auto result = return_to_surface(law, trial, accepted_.plastic_strain);
    if (!result) return elastic;
    const Tensor<3> axes = spectrum.eigenvectors().rowwise().reverse();
    tried_ = {voigt_strain<3>(axes * result->stress.asDiagonal() * axes.transpose()),
              result->plastic_strain};
    tried_.stress.tail<3>() /= 2;
    if (strain_increment.isZero(0)) return {tried_.stress, stiffness};
    return {tried_.stress, return_derivative(axes, trial, *result) * stiffness};
  }

  void accept() override { accepted_ = tried_; }
  double plastic_strain() const override { return accepted_.plastic_strain; }

  void save(std::vector<double>& numbers) const override {
    append_numbers(numbers, accepted_.stress, accepted_.plastic_strain);
  }
  void restore(std::span<const double>& numbers) override {
    take_numbers(numbers, accepted_.stress, accepted_.plastic_strain);
  }

 private:
  struct State {
    Voigt<3> stress;
    double plastic_strain;
  };
  std::shared_ptr<const SharedLaw> shared_;
  State accepted_;
  State tried_;
};

MaterialFactory points_of_law(const SharedLaw& law) {
  return [shared = std::make_shared<const SharedLaw>(law)](const PointSite& site) {
    return std::make_unique<ElastoplasticPoint>(shared, site.initial_stress);
  };
}

}  // namespace

void Elastoplastic::validate() const {
  require(young_modulus > 0 && std::isfinite(young_modulus), "Young's modulus must be positive");
  require(poisson_ratio > -1 && poisson_ratio < (planar ? 1 : 0.5),
          "Poisson's ratio must lie between -1 and 0.5 (1 for a planar solid)");
  if (criterion == Criterion::elastic) return;
  require(!strength.empty(), "a plastic material needs a strength");
  double reached = -1;
  for (const Strength& entry : strength) {
    require(entry.plastic_strain >= 0 && entry.plastic_strain > reached,
            "the plastic strains of a hardening curve must rise");
    reached = entry.plastic_strain;
    require(entry.friction_angle >= 0 && entry.friction_angle < std::numbers::pi / 2,
            "the friction angle must lie between 0 and 90 degrees");
    require(entry.dilatancy_angle <= entry.friction_angle,
            "the dilatancy angle cannot pass the friction angle");
    require(entry.cohesion >= 0, "the cohesion cannot be negative");
    require(entry.cohesion > 0 || entry.friction_angle > 0,
            "a plastic material needs friction or cohesion; for none, choose \"elastic\"");
    require(-std::sin(entry.friction_angle) * std::sin(entry.dilatancy_angle) < compaction_limit(),
            "the dilatancy angle is too negative for a stable material");
  }
}

IsotropicModuli<3> Elastoplastic::moduli() const {
  const double shear = young_modulus / (2 * (1 + poisson_ratio));
  const double lambda = 2 * shear * poisson_ratio / (1 - (planar ? 1 : 2) * poisson_ratio);
  return {lambda + 2 * shear / 3, shear};
}

double Elastoplastic::compaction_limit() const {
  return moduli().shear / (3 * (moduli().lambda() + moduli().shear));
}

MaterialFactory elastoplastic_material(const Elastoplastic& law) {
  law.validate();
  VoigtMatrix<3> stiffness =
      ElasticTensor<3>::isotropic(law.moduli().bulk, law.moduli().shear).voigt;
  if (law.planar) stiffness.row(2) = (stiffness.row(0) + stiffness.row(1)) / 2;
  return points_of_law({law, stiffness});
}

}  // namespace arenite::continuum
