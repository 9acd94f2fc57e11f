#include "coupling/damage/law_fit.hpp"

#include <boost/test/unit_test.hpp>

#include "coupling/damage/strength_field.hpp"

namespace arenite::coupling::testing {
BOOST_AUTO_TEST_SUITE(law_fit)

/// K = G = 1000 to a shear strain of 0.02, with that secant falling as exp(-(x - 0.02) / 0.05)
/// beyond, so the peak is at 0.05. Dilation, at a rate of 0.3, and breaks start there too.
/// Unloading is at 1.2 times the secant. `scale` stretches all stresses and strains.
CementedTest secant_test(int dimension, double pressure, double volume, double scale,
                         double last_strain = 0.2) {
  CementedTest test{.pressure = pressure, .volume = volume, .grains = 10 * volume, .bonds = 1000};
  const auto add = [&](double distortion, double deviator, double dilation) {
    const double volumetric = deviator / (dimension * 1000) - dilation;
    test.curve.axial_strain.push_back(scale * ((dimension - 1) * distortion + volumetric) /
                                      dimension);
    test.curve.axial_stress.push_back(pressure + scale * deviator);
    test.curve.lateral_stress.push_back(pressure);
    test.curve.volumetric_strain.push_back(scale * volumetric);
  };
  for (int i = 0; i <= std::lround(last_strain * 2000); ++i) {
    const double distortion = i / 2000.0;
    const double beyond = std::max(distortion - 0.02, 0.0);
    const double deviator = 2000 * distortion * std::exp(-beyond / 0.05);
    add(distortion, deviator, 0.3 * beyond);
    if (beyond > 0) test.break_strains.push_back(test.curve.axial_strain.back());
    if (i % 100 == 0 && i > 0) add(distortion / 6, 0, 0.3 * beyond);
  }
  return test;
}

/// Two seeds of each size, whose peaks scatter by 4 % at a volume of 8.
std::vector<CementedTest> secant_ensemble(int dimension, double exponent, int pairs) {
  std::vector<CementedTest> tests;
  for (const double volume : {1.0, 8.0}) {
    const double spread = 0.04 * std::pow(8 / volume, exponent) * std::sqrt(1 - 0.5 / pairs);
    for (int seed = 0; seed < 2 * pairs; ++seed) {
      const double scale = 1 + (seed % 2 == 0 ? spread : -spread);
      tests.push_back(secant_test(dimension, 10, volume, 2 * scale));
      tests.push_back(secant_test(dimension, 1, volume, scale));
    }
  }
  return tests;
}

BOOST_AUTO_TEST_CASE(the_fit_finds_the_curves_that_made_the_tests,
                     *boost::unit_test::tolerance(0.02)) {
  for (const int dimension : {2, 3}) {
    const DamageFit fit = fit_damage_law(secant_ensemble(dimension, 0.5, 1), dimension);
    BOOST_TEST_REQUIRE(fit.law.curves.size() == 2U);
    BOOST_TEST(fit.law.internal_length == std::pow(8, 1.0 / dimension));
    BOOST_TEST(fit.law.grain_volume == 0.1);
    for (const double scale : {1.0, 2.0}) {
      const continuum::DamageCurve& curve = fit.law.curves[scale == 1 ? 0 : 1];
      BOOST_TEST(curve.bulk_modulus == 1000);
      BOOST_TEST(curve.rows[0].shear_modulus == 1000);
      BOOST_TEST(curve.peak().deviator == scale * 100 * std::exp(-0.6));
      // At a distortion of 0.1.
      const double deviator = 200 * std::exp(-1.6);
      const double volumetric = deviator / (dimension * 1000) - 0.024;
      const double axial = ((dimension - 1) * 0.1 + volumetric) / dimension;
      const continuum::DamageRow row = curve.at(scale * (2 * axial - volumetric));
      BOOST_TEST(row.deviator == scale * deviator);
      BOOST_TEST(row.dilation == scale * 0.024);
      BOOST_TEST(row.damage == 0.16);
      BOOST_TEST(row.shear_modulus == 1200 * std::exp(-1.6));
    }
  }
}

BOOST_AUTO_TEST_CASE(the_scatter_takes_its_own_exponent_only_on_good_evidence,
                     *boost::unit_test::tolerance(1e-6)) {
  BOOST_TEST(fit_damage_law(secant_ensemble(3, 0.5, 2), 3).law.scatter == 0.04);
  const DamageFit few = fit_damage_law(secant_ensemble(3, 0.2, 2), 3);
  BOOST_TEST(few.measured_exponent == 0.2);
  BOOST_TEST(few.law.scatter_exponent == 0.5);
  const DamageFit many = fit_damage_law(secant_ensemble(3, 0.2, 10), 3);
  BOOST_TEST(many.law.scatter_exponent == 0.2);
  BOOST_TEST(many.law.scatter == 0.04);
}

BOOST_AUTO_TEST_CASE(tests_that_cannot_give_a_law_are_refused) {
  const CementedTest good = secant_test(3, 1, 1, 1);
  BOOST_CHECK_THROW(fit_damage_law({good, good}, 3), std::invalid_argument);
  BOOST_CHECK_THROW(fit_damage_law({good, secant_test(3, 5, 1, 1, 0.04)}, 3),
                    std::invalid_argument);
  BOOST_TEST(fit_damage_law({good, secant_test(3, 5, 1, 1)}, 3).law.scatter == 0);
}

/// Logarithms of the field at far-flung points, each moved by `shift`.
Eigen::ArrayXd field_samples(const continuum::StrengthField& field, double length,
                             double shift = 0) {
  std::vector<continuum::Vector<3>> positions(3000);
  for (int i = 0; i < 3000; ++i)
    positions[i] = {517.3 * (i % 60) + shift, 731.9 * std::floor(i / 60.0), 0};
  const std::vector<double> factors = field(positions, length);
  return Eigen::Map<const Eigen::ArrayXd>(factors.data(), 3000).log();
}

BOOST_AUTO_TEST_CASE(the_field_has_the_laws_scatter_at_every_length) {
  for (const auto& [dimension, exponent] :
       {std::pair(2, 0.5), std::pair(3, 0.5), std::pair(3, 0.3)}) {
    const continuum::DamageLaw law{dimension, 1, 1, 2, 0.1, exponent};
    const continuum::StrengthField field = random_strength(law, 7);
    for (const double length : {2.0, 20.0}) {
      const Eigen::ArrayXd samples = field_samples(field, length);
      BOOST_TEST(std::abs(samples.exp().mean() - 1) < 0.1 * law.scatter_at(length));
      BOOST_TEST(std::sqrt(samples.square().mean()) == law.scatter_at(length),
                 boost::test_tools::tolerance(0.07));
    }
  }
}

BOOST_AUTO_TEST_CASE(the_field_is_correlated_over_its_length_and_ignores_fine_meshes) {
  const continuum::DamageLaw law{3, 1, 1, 2, 0.1};
  const continuum::StrengthField field = random_strength(law, 7);
  const Eigen::ArrayXd here = field_samples(field, 1);
  const auto correlation = [&](const Eigen::ArrayXd& other) {
    return here.matrix().normalized().dot(other.matrix().normalized());
  };
  BOOST_TEST((here == field_samples(random_strength(law, 7), 0.01)).all());
  BOOST_TEST(std::abs(correlation(field_samples(random_strength(law, 8), 1))) < 0.1);
  for (const double distance : {0.5, 1.0, 4.0}) {
    BOOST_TEST(std::abs(correlation(field_samples(field, 1, distance)) -
                        std::exp(-M_PI * distance * distance / 4)) < 0.15);
  }
  // Two Gaussian windows, one twice as wide, share (4/5)^(3/2) of one white noise.
  BOOST_TEST(std::abs(correlation(field_samples(field, 4)) - std::pow(0.8, 1.5)) < 0.05);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace arenite::coupling::testing
