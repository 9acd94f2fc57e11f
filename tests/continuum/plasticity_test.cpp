#include "continuum/materials/plasticity.hpp"

#include <Eigen/Eigenvalues>
#include <boost/test/unit_test.hpp>
#include <random>

namespace arenite::continuum::testing {
BOOST_AUTO_TEST_SUITE(plasticity)

Voigt<3> normal_components(double xx, double yy, double zz) {
  return (Voigt<3>() << xx, yy, zz, 0, 0, 0).finished();
}

Voigt<3> random_strain(std::mt19937& random, bool planar) {
  std::normal_distribution<double> normal(0, 0.01);
  Voigt<3> strain = Voigt<3>::NullaryExpr([&] { return normal(random); });
  if (planar) strain.segment<3>(2).setZero();
  return strain;
}

double tangent_error(MaterialPoint& point, const Voigt<3>& strain, bool planar) {
  const VoigtMatrix<3> tangent = point.respond(strain).tangent;
  double error = 0;
  for (int i = 0; i < 6; ++i) {
    if (planar && i >= 2 && i < 5) continue;
    const Voigt<3> step = 1e-8 * Voigt<3>::Unit(i);
    const Voigt<3> slope =
        (point.respond(strain + step).stress - point.respond(strain - step).stress) / 2e-8;
    error = std::max(error, (slope - tangent.col(i)).norm());
  }
  return error;
}

BOOST_AUTO_TEST_CASE(tangents_match_finite_differences) {
  const std::vector<Strength> curve = {{0.3, -0.05, 2, 0}, {0.6, 0.2, 3, 0.02}, {0.5, 0, 1, 0.06}};
  std::mt19937 random(1);
  for (const Elastoplastic& law :
       {Elastoplastic{1000, 0.3, Criterion::mohr_coulomb, {{0.5, 0.1, 2}}},
        Elastoplastic{1000, 0.3, Criterion::mohr_coulomb, {{0, 0, 2}}},
        Elastoplastic{1000, 0.3, Criterion::mohr_coulomb, curve},
        Elastoplastic{1000, 0.2, Criterion::mohr_coulomb, curve, true},
        Elastoplastic{1000, 0.3, Criterion::drucker_prager, curve},
        Elastoplastic{1000, 0.3, Criterion::drucker_prager_plane_strain, {{0.5, 0.1, 2}}}}) {
    for (int sample = 0; sample < 200; ++sample) {
      const auto point =
          elastoplastic_material(law)({.initial_stress = normal_components(5, 5, 5)});
      point->respond(random_strain(random, law.planar));
      point->accept();
      BOOST_CHECK_SMALL(tangent_error(*point, random_strain(random, law.planar), law.planar), 1e-2);
      const Voigt<3> symmetric = normal_components(0.03, -0.015, law.planar ? 0 : -0.015);
      BOOST_CHECK_SMALL(tangent_error(*elastoplastic_material(law)({}), symmetric, law.planar),
                        1e-2);
    }
  }
}

// With associated flow the return is the nearest admissible stress in the energy norm, so no other
// admissible stress does more work on its plastic strain.
BOOST_AUTO_TEST_CASE(faces_edges_and_apex_obey_the_maximum_of_plastic_work) {
  const Elastoplastic law{1000, 0.25, Criterion::mohr_coulomb, {{0.5, 0.5, 2}}};
  const auto elasticity = ElasticTensor<3>::isotropic(law.moduli().bulk, law.moduli().shear);
  const auto point = elastoplastic_material(law)({});
  std::mt19937 random(2);
  std::vector<std::array<Voigt<3>, 2>> returns;
  std::array<int, 4> kinds = {};
  for (int sample = 0; sample < 1000; ++sample) {
    const Voigt<3> strain = random_strain(random, false);
    const Voigt<3> stress = point->respond(strain).stress;
    const Vector<3> s = stress_tensor<3>(stress).selfadjointView<Eigen::Lower>().eigenvalues();
    const double excess = s[2] - s[0] - (s[2] + s[0]) * std::sin(0.5) - 4 * std::cos(0.5);
    BOOST_CHECK_LT(excess, 1e-9);
    if (excess > -1e-9) ++kinds[(s[1] - s[0] < 1e-9 ? 1 : 0) + (s[2] - s[1] < 1e-9 ? 2 : 0)];
    returns.push_back({stress, strain - elasticity.compliance() * stress});
  }
  double least_work = 0;
  for (const auto& [stress, flow] : returns) {
    for (const auto& other : returns)
      least_work = std::min(least_work, (stress - other[0]).dot(flow));
  }
  BOOST_CHECK_GT(least_work, -1e-10);
  BOOST_CHECK_GT(std::ranges::min(kinds), 10);
}

BOOST_AUTO_TEST_CASE(simple_shear_follows_the_hardening_curve) {
  const auto point = elastoplastic_material(
      {260, 0.3, Criterion::mohr_coulomb, {{0, 0, 1, 0}, {0, 0, 3, 0.1}, {0, 0, 2, 0.2}}})({});
  for (const auto& [plastic, strength] : {std::pair{0.05, 2.0}, {0.15, 2.5}, {0.5, 2.0}}) {
    const Voigt<3> strain = (plastic + strength / 100) * Voigt<3>::Unit(5);
    BOOST_CHECK_CLOSE(point->respond(strain).stress[5], strength, 1e-8);
  }
}

BOOST_AUTO_TEST_CASE(impossible_materials_are_refused) {
  for (const Elastoplastic& law :
       {Elastoplastic{1, 0.5, Criterion::elastic}, Elastoplastic{1, 0.3},
        Elastoplastic{1, 0.3, Criterion::mohr_coulomb, {{0.2, 0.3, 1}}},
        Elastoplastic{1, 0.3, Criterion::mohr_coulomb, {{0, 0, 0}}},
        Elastoplastic{1, 0.3, Criterion::mohr_coulomb, {{0, 0, 1, 0.1}, {0, 0, 2, 0.1}}}}) {
    BOOST_CHECK_THROW(law.validate(), std::invalid_argument);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace arenite::continuum::testing
