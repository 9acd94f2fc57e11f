#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "tests/app/harness.hpp"

namespace arenite::tests {
namespace {

using boost::test_tools::tolerance;

/// 1,000 glass beads at rest under 10 MPa, and then these stages.
std::string stored_beads(int dimension, const std::string& stages) {
  const std::string d = std::to_string(dimension);
  return "dimension = " + d + R"(
material = {shear_modulus = "30 GPa", poisson_ratio = 0.2, density = 2500, friction = 0.3, restitution = 0.5}
stage = [{kind = "load", file = "$DATA/beads-)" +
         d + "d-1000.data\"},\n" + stages + "]\n";
}

Run followed(const Run& run) {
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  return run;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(stress_path, Workspace)

BOOST_AUTO_TEST_CASE(small_probes_give_the_moduli_of_the_stiffness_matrix) {
  const Run run = followed(run_text(stored_beads(3, R"({kind = "moduli"},
{kind = "stress_path", name = "bulk", mean_stress = "30 kPa", relative = true, probe = true, tolerance = 1e-6},
{kind = "stress_path", name = "fan", probes = 4, strain_amplitude = 1e-5, tolerance = 1e-6},
{kind = "moduli", name = "after"})")));
  BOOST_TEST(3e4 / run.result("bulk.volumetric_strain") == run.result("moduli.bulk_relaxed"),
             tolerance(0.02));
  BOOST_TEST(std::abs(run.result("bulk.deviator_stress")) < 100);
  BOOST_TEST(run.result("fan.least_second_order_work") > 0.9);
  BOOST_TEST(run.result("after.pressure") == run.result("moduli.pressure"), tolerance(1e-4));
}

BOOST_AUTO_TEST_CASE(it_agrees_with_the_triaxial_test) {
  for (const std::string drainage : {"drained", "constant_volume"}) {
    const Run run = followed(run_text(
        stored_beads(3,
                     R"({kind = "stress_path", axial_strain = 0.030459, probe = true, rest = false},
{kind = "triaxial", axial_strain = 0.03})"),
        {"stress_path.drainage=" + drainage, "triaxial.drainage=" + drainage}));
    BOOST_TEST(
        run.result("stress_path.peak_stress_ratio") == run.result("triaxial.peak_stress_ratio"),
        tolerance(0.02));
    BOOST_TEST(run.result("stress_path.void_ratio") == run.result("triaxial.void_ratio"),
               tolerance(0.002));
    if (drainage == "drained") continue;
    BOOST_TEST(std::abs(run.result("stress_path.volumetric_strain")) < 1e-9);
    BOOST_TEST(run.result("stress_path.pore_pressure_ratio") ==
                   1 - run.result("stress_path.stress_xx") / 2e7 -
                       run.result("stress_path.stress_yy") / 2e7,
               tolerance(0.01));
  }
}

BOOST_AUTO_TEST_CASE(walls_and_membranes_hold_the_mean_stress) {
  for (const std::string sides :
       {"sides = 'membrane'", "sides = 'walls', shape = 'box', smooth_sides = true",
        "sides = 'periodic', platens = 'smooth'"}) {
    const Run run = followed(run_text(stored_beads(2, "{kind = 'cut', " + sides + R"(},
{kind = "stress_path", axial_strain = 0.01, hold = "mean_stress", rest = true, tolerance = 1e-3})")));
    BOOST_TEST(run.result("stress_path.mean_stress") == 1e7, tolerance(0.01));
    BOOST_TEST(run.result("stress_path.mean_stress_error") < 0.02);
    BOOST_TEST(run.result("stress_path.axial_strain") == 0.01, tolerance(1e-3));
    BOOST_TEST(run.result("stress_path.deviator_stress") > 3e6);
  }
}

BOOST_AUTO_TEST_CASE(segments_ramp_together_and_stop_where_they_are_told) {
  const Run run = followed(run_text(stored_beads(3, R"(
{kind = "stress_path", name = "ramps", stress_xx = "12 MPa", stress_yy = "15 MPa", stress_zz = "18 MPa", stress_xy = "1 MPa", rest = true},
{kind = "stress_path", name = "stops", axial_strain = 0.1, until = {stress_ratio = 0.55}},
{kind = "stress_path", name = "spring", strain_xz = 0.04, hold = "lateral_strain", relation = {stress = [0, 0, 1], strain = [0, 0, 5e8]}})")));
  for (const auto& [key, value] : {std::pair{"xx", 12e6}, {"yy", 15e6}, {"zz", 18e6}, {"xy", 1e6}})
    BOOST_TEST(std::abs(run.result(std::string("ramps.stress_") + key) - value) < 3e3);
  BOOST_TEST(run.result("ramps.control_error") < 0.01);
  const double lateral = (run.result("stops.stress_xx") + run.result("stops.stress_yy")) / 2;
  BOOST_TEST((run.result("stops.stress_zz") - lateral) / run.result("stops.mean_stress") == 0.55,
             tolerance(0.01));
  const double rise = run.result("spring.stress_zz") - run.result("stops.stress_zz");
  BOOST_TEST(std::abs(rise + 5e8 * run.result("spring.strain_zz")) < 1e5);
  BOOST_TEST(std::abs(rise) > 3e5);
}

BOOST_AUTO_TEST_CASE(check_refuses_what_cannot_be_followed) {
  for (const auto& [stages, cause] :
       {std::pair{"{kind = 'stress_path', mean_stress = 2e7, drainage = 'undrained'}",
                  "cannot be set together"},
        {"{kind = 'cut'}, {kind = 'stress_path', axial_strain = 0.1, b = 0.5}", "horizontal axes"},
        {"{kind = 'cut', sides = 'walls'}, {kind = 'stress_path', strain_xz = 0.1}",
         "periodic cell"},
        {"{kind = 'stress_path', segment = [{axial_strain = 0.1}, {cycle = 'stress_xz'}]}",
         "number 2"}}) {
    const Run run = run_text(stored_beads(3, stages));
    BOOST_TEST((run.status == 2 && run.says(cause) && !run.says("done in")), run.output);
  }
}

BOOST_AUTO_TEST_CASE(a_stress_beyond_the_strength_fails_and_keeps_its_curve) {
  const Run run = run_text(
      stored_beads(2, "{kind = 'stress_path', deviator_stress = 5e7, inertial_number = 0.01}"));
  BOOST_TEST((run.status == 1 && run.says("the specimen flows")), run.output);
  BOOST_TEST(run.result("stress_path.peak_stress_ratio") > 1.5);
}

BOOST_AUTO_TEST_CASE(a_small_true_triaxial_study) {
  const Run run = followed(run_shipped("true-triaxial", {"pack.grains=400", "pack.pressure=20 MPa",
                                                         "stress_path.axial_strain=3 %"}));
  for (int k = 0; k < 5; ++k) {
    const std::string results = "/members/" + std::to_string(k) + "/results/stress_path/";
    BOOST_TEST(run.number(results + "mean_stress_error") < 0.01);
    const auto over_xx = [&](const char* key) {
      return run.number(results + key) - run.number(results + "stress_xx");
    };
    BOOST_TEST(std::abs(over_xx("stress_yy") / over_xx("stress_zz") - k / 4.0) < 0.02);
  }
  BOOST_TEST(run.result("failure_surface.misfit_lade_duncan") <
             run.result("failure_surface.misfit_mohr_coulomb"));
}

BOOST_AUTO_TEST_CASE(a_small_cyclic_study) {
  const Run run = followed(
      run_shipped("cyclic-simple-shear", {"pack.grains=300", "stress_path.inertial_number=3e-3",
                                          "stress_path.cyclic_stress_ratio=0.1"}));
  BOOST_TEST(run.says("liquefied"));
  BOOST_TEST(run.says("met     stress_path.liquefied"), run.output);
}

BOOST_AUTO_TEST_CASE(a_small_oedometer_test) {
  const Run run = followed(run_shipped(
      "oedometer", {"pack.grains=300", "pack.pressure=1 MPa", "strength.axial_strain=5 %"}));
  const double sine = std::sin(run.result("strength.friction_angle_peak") * std::numbers::pi / 180);
  BOOST_TEST(run.result("oedometer.k0_jaky") == 1 - sine, tolerance(1e-9));
  BOOST_TEST(run.result("oedometer.overconsolidation_ratio") == 8, tolerance(0.01));
  BOOST_TEST(run.result("oedometer.strain_xx") == 0);
  BOOST_TEST(run.result("oedometer.k0_unloaded") > 1.2 * run.result("oedometer.k0"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
