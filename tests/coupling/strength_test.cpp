#include <boost/test/unit_test.hpp>
#include <random>

#include "coupling/strength/continuum_specimen.hpp"
#include "coupling/strength/curve_comparison.hpp"
#include "coupling/strength/strength_fit.hpp"

namespace arenite::coupling {
BOOST_AUTO_TEST_SUITE(strength)

template <int dim>
TriaxialCurve compress(const continuum::Elastoplastic& law, double pressure, double strain,
                       bool rough = false, bool cylinder = false) {
  ContinuumSpecimen<dim> specimen;
  specimen.law = law;
  specimen.size[dim - 1] = 2;
  specimen.is_cylinder = cylinder;
  specimen.rough_platens = rough;
  specimen.confining_pressure = pressure;
  specimen.axial_strain = strain;
  specimen.cells = dim == 2 ? 4 : 2;
  specimen.steps = rough ? 40 : 200;
  SpecimenSolution<dim> solution;
  solve_specimen(specimen, solution);
  return solution.curve;
}

template <int dim>
void check_round_trip(bool cylinder) {
  std::vector<TriaxialCurve> curves;
  for (const double pressure : {1e5, 2e5, 4e5}) {
    const continuum::Elastoplastic law{1e8 * std::cbrt(pressure / 1e5),
                                       0.2,
                                       continuum::Criterion::mohr_coulomb,
                                       {{0.5, 0.15, 2e4}},
                                       dim == 2};
    curves.push_back(compress<dim>(law, pressure, 0.02, false, cylinder));
  }
  const StrengthFit fit = fit_strength(curves, dim);
  BOOST_CHECK_CLOSE(fit.young_modulus.at(8e5), 2e8, 0.1);
  BOOST_CHECK_CLOSE(fit.poisson_ratio, 0.2, 0.1);
  BOOST_CHECK_CLOSE(fit.peak.friction_angle, 0.5, 0.1);
  BOOST_CHECK_CLOSE(fit.dilatancy_angle, 0.15, 0.1);
  BOOST_CHECK_CLOSE(fit.peak.cohesion, 2e4, 0.1);
  BOOST_CHECK_CLOSE(fit.residual.cohesion, 2e4, 0.1);
  BOOST_CHECK_EQUAL(fit.curved.exponent, 1);
  BOOST_CHECK_CLOSE(compress<dim>(fit.perfect_law(3e5), 3e5, 0.02).axial_stress.back(),
                    3e5 + fit.peak.deviator(3e5), 0.01);
}

BOOST_AUTO_TEST_CASE(the_fit_gives_back_the_law_that_made_the_curves) {
  check_round_trip<2>(false);
  check_round_trip<3>(true);
}

/// Like dense grains: a rounded peak at a strain that grows with pressure, softening and dilation.
TriaxialCurve grain_like_curve(double pressure, double noise) {
  std::mt19937 random(3);
  std::normal_distribution<double> normal;
  const double peak_strain = 0.01 * std::pow(pressure / 1e7, 2.0 / 3);
  TriaxialCurve curve;
  for (int i = 0; i <= 200; ++i) {
    const double x = i * 2e-4 / peak_strain;
    const double deviator = pressure * (0.6 * std::tanh(4 * x) + 0.6 * x * std::exp(1 - x));
    curve.axial_strain.push_back(i * 2e-4);
    curve.axial_stress.push_back(pressure + deviator * (1 + noise * normal(random)));
    curve.lateral_stress.push_back(pressure);
    curve.volumetric_strain.push_back(peak_strain * (0.25 * std::tanh(4 * x) - 0.2 * x));
  }
  return curve;
}

template <int dim>
void check_prediction() {
  const StrengthFit fit =
      fit_strength({grain_like_curve(5e6, 0.005), grain_like_curve(2e7, 0.005)}, dim);
  const TriaxialCurve unseen = grain_like_curve(1e7, 0);
  const TriaxialCurve found = compress<dim>(fit.hardening_law(1e7), 1e7, 0.04);
  for (const int i : {10, 25, 50, 100, 200}) {
    const auto j = std::ranges::lower_bound(found.axial_strain, unseen.axial_strain[i] - 1e-12) -
                   found.axial_strain.begin();
    BOOST_CHECK_CLOSE(found.axial_stress[j], unseen.axial_stress[i], 3);
    BOOST_CHECK_SMALL(found.volumetric_strain[j] - unseen.volumetric_strain[i], 1e-3);
  }
  const TriaxialCurve rough = compress<dim>(fit.hardening_law(1e7), 1e7, 0.04, true, dim == 3);
  BOOST_CHECK_CLOSE(std::ranges::max(rough.axial_stress), std::ranges::max(unseen.axial_stress), 3);
}

BOOST_AUTO_TEST_CASE(the_hardening_law_predicts_a_pressure_left_out) {
  check_prediction<2>();
  check_prediction<3>();
}

BOOST_AUTO_TEST_CASE(one_pressure_gives_no_cohesion_and_faulty_curves_are_refused) {
  TriaxialCurve curve = grain_like_curve(1e7, 0);
  const StrengthFit fit = fit_strength({curve}, 2);
  BOOST_CHECK_EQUAL(fit.peak.cohesion, 0);
  BOOST_CHECK_CLOSE(std::sin(fit.peak.friction_angle), 1.2 / 3.2, 0.1);
  curve.axial_stress = curve.lateral_stress;
  BOOST_CHECK_THROW(fit_strength({curve}, 2), std::invalid_argument);
  curve.axial_strain.pop_back();
  BOOST_CHECK_THROW(fit_strength({curve}, 2), std::invalid_argument);
}

BOOST_AUTO_TEST_CASE(an_unconfined_test_gives_cohesion_but_no_poisson_ratio) {
  const TriaxialCurve confined = grain_like_curve(1e7, 0);
  TriaxialCurve bare = confined;
  bare.volumetric_strain = bare.axial_strain;
  for (double& stress : bare.axial_stress) stress = (stress - 1e7) / 2;
  std::ranges::fill(bare.lateral_stress, 0);
  const StrengthFit fit = fit_strength({bare, confined}, 2);
  BOOST_CHECK_CLOSE(fit.peak.deviator(0), 6e6, 0.1);
  BOOST_CHECK_EQUAL(fit.poisson_ratio, fit_strength({confined}, 2).poisson_ratio);
}

BOOST_AUTO_TEST_CASE(the_curved_envelope_is_hoek_and_browns) {
  const auto rock = [](double pressure) { return 2e7 * std::sqrt(1 + 10 * pressure / 2e7); };
  std::vector<MohrCircle> circles;
  for (const double pressure : {1e5, 1e6, 1e7, 3e7}) circles.push_back({pressure, rock(pressure)});
  const CurvedEnvelope envelope = fit_curved_envelope(circles);
  BOOST_CHECK_CLOSE(envelope.exponent, 0.5, 1e-6);
  BOOST_CHECK_CLOSE(envelope.deviator(0), 2e7, 1e-6);
  const Envelope tangent = envelope.tangent(3e6);
  BOOST_CHECK_CLOSE(tangent.deviator(3e6), rock(3e6), 1e-6);
  BOOST_CHECK_CLOSE(tangent.deviator(3.01e6), rock(3.01e6), 1e-3);
}

BOOST_AUTO_TEST_CASE(curves_are_averaged_without_their_loops_and_part_at_the_tolerance) {
  const TriaxialCurve looped{{0, 0.5, 0.2, 1}, {1, 2, 1, 3}, {1, 1, 1, 1}, {0, 0.5, 0, 1}};
  const TriaxialCurve stiff{{0, 2}, {1, 7}, {1, 1}, {0, 2}};
  BOOST_TEST(mean_curve({looped, stiff}).axial_stress == std::vector<double>({1, 2.25, 3.5}));
  const CurveGap gap = compare_curves(looped, stiff, 0.1);
  BOOST_CHECK_CLOSE(gap.stress_parts_at.value_or(0), 0.2, 1);
  BOOST_CHECK_CLOSE(gap.stress_error, 0.5 / std::sqrt(3.0), 1);
  BOOST_TEST(!gap.volume_parts_at);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace arenite::coupling
