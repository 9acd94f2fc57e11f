#include <boost/test/unit_test.hpp>
#include <cmath>

#include "tests/app/drills.hpp"

namespace arenite::tests {
namespace {

const std::string glass_for_strength = R"(
  material = {shear_modulus = "30 GPa", poisson_ratio = 0.2, density = 2500, friction = 0.3, restitution = 0.5}
)";

const std::string cylinder_sweep = "dimension = 3" + glass_for_strength + R"(
  stage = [{kind = "load", file = "$DATA/beads-3d-1000.data"},
           {kind = "cut", width = "1.5 mm", height = "2.4 mm", tolerance = 0.01},
           {kind = "triaxial", axial_strain = 0.06, inertial_number = 0.003}]
  sweep = {cut.pressure = ["10 MPa", "20 MPa", "40 MPa"]}
  [[analysis]]
  kind = "strength"
  predict = "20 MPa"
  cells = 2
  steps = 20
  laboratory = [{file = "lab.csv", confining_pressure = "10 MPa"}]
  [[analysis]]
  kind = "strength"
  name = "curved"
  envelope = "curved"
  solve = false)";

const std::string laboratory_case = "dimension = 2" + glass_for_strength + R"(
  stage = [{kind = "load", file = "$DATA/beads-2d-1000.data"},
           {kind = "triaxial", axial_strain = 0.005, inertial_number = 0.001},
           {kind = "laboratory", file = "lab.csv"}])";

}  // namespace

BOOST_FIXTURE_TEST_SUITE(strength_analysis, Workspace)

BOOST_FIXTURE_TEST_CASE(the_three_envelopes_agree_on_the_same_states, Drill) {
  const auto fit = [&](const std::string& bend) {
    Run run = run_text(R"(dimension = 3
      stage = [{kind = "triaxial"}, {kind = "direct_shear"}]
      analysis = [{kind = "strength", solve = false}, {kind = "envelope"}, {kind = "shear_envelope"}]
      sweep.points = [{triaxial.pressure = 1e5, direct_shear.pressure = 1e5},
                      {triaxial.pressure = 2e5, direct_shear.pressure = 2e5},
                      {triaxial.pressure = 4e5, direct_shear.pressure = 4e5}])",
                       {"triaxial.bend=" + bend, "direct_shear.bend=" + bend});
    BOOST_TEST_REQUIRE(run.status == 0, run.output);
    return run;
  };
  const auto close = boost::test_tools::tolerance(1e-9);
  const Run straight = fit("0");
  for (const char* angle : {"strength.friction_angle", "envelope.friction_angle_peak",
                            "shear_envelope.friction_angle_peak"})
    BOOST_TEST(straight.result(angle) == 30.0, close);
  for (const char* cohesion :
       {"strength.cohesion", "envelope.cohesion_peak", "shear_envelope.cohesion_peak"})
    BOOST_TEST(straight.result(cohesion) == 2e4, close);

  // Strengths that curve upwards call for a negative cohesion, which only the shear box reports.
  const Run bent = fit("1");
  BOOST_TEST(bent.result("strength.friction_angle") == bent.result("envelope.friction_angle_peak"),
             close);
  BOOST_TEST(bent.result("strength.cohesion") == 0);
  BOOST_TEST(bent.result("envelope.cohesion_peak") == 0);
  // The plain least-squares line through p²/100 kPa at these pressures meets the axis at −500 kPa.
  BOOST_TEST(bent.result("shear_envelope.cohesion_peak") == 2e4 - 5e5, close);
}

BOOST_AUTO_TEST_CASE(the_tutorials_sand_is_stronger_than_its_grains_are_rough) {
  const Run run =
      run_shipped("sand-envelope", {"pack.grains=300", "pack.smallest_diameter=0.355 mm",
                                    "triaxial.axial_strain=0.03", "triaxial.inertial_number=3e-3"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("strength.fitted_pressures") == 3);
  BOOST_TEST(run.result("strength.friction_angle") > 26.6);  // atan(0.5)
  BOOST_TEST(run.result("strength.envelope_error") < 0.15);
  BOOST_TEST(run.text("/members/0/units/triaxial.confining_pressure") == "Pa");
}

BOOST_AUTO_TEST_CASE(a_small_sweep_predicts_the_pressure_left_out) {
  const Run run =
      run_shipped("elastoplastic-2d", {"pack.grains=700", "triaxial.inertial_number=6e-4",
                                       "sweep.seeds=2", "strength.cells=4", "strength.steps=40"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("strength.fitted_pressures") == 3);
  BOOST_TEST(run.result("strength.peak_error") < 0.2);
  BOOST_TEST(run.result("strength.stress_error") < 0.35);
  BOOST_TEST(std::abs(run.result("strength.friction_angle") - 22) < 4);
  BOOST_TEST(std::abs(run.result("strength.modulus_exponent") - 0.4) < 0.2);
  BOOST_TEST(run.result("strength.dilatancy_angle") > 0);
  BOOST_TEST(run.result("strength.residual_friction_angle") <
             run.result("strength.friction_angle"));
}

BOOST_AUTO_TEST_CASE(a_tiny_cylinder_with_and_without_the_continuum) {
  write("lab.csv", "strain (%);q (MPa)\n0;0\n1,5;12\n");
  const Run run = run_text(cylinder_sweep);
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("strength.peak_error") < 0.2);
  BOOST_TEST(run.result("curved.envelope_error") < 0.1);
  BOOST_TEST(!run.has("/results/curved/stress_error"));
  const Run unswept = run_text(cylinder_sweep, {"strength.predict=15 MPa"});
  BOOST_TEST((unswept.status == 2 && unswept.says("not among the swept")), unswept.output);
}

BOOST_AUTO_TEST_CASE(a_laboratory_curve_lies_over_one_test) {
  write("lab.csv", "Dense sand\nEps_a;Q;P\n0;0;100\n0,5;300;200\n1;240;180\n");
  const Run no_strain_unit = run_text(laboratory_case);
  BOOST_TEST((no_strain_unit.status == 2 && no_strain_unit.says("set strain_unit")));
  BOOST_TEST(run_text(laboratory_case, {"laboratory.strain_unit=%"}).says("set stress_unit"));
  const Run run =
      run_text(laboratory_case, {"laboratory.strain_unit=%", "laboratory.stress_unit=kPa"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("laboratory.confining_pressure") == 1e5);
  BOOST_TEST(run.result("laboratory.peak_deviator") == 3e5);
  BOOST_TEST(run.says("starts at 100 kPa"));

  write("lab.csv", file_bytes(run.folder / "curves/triaxial.curve.csv"));
  const Run own = run_text(laboratory_case, {"laboratory.strain_unit=fraction"});
  BOOST_TEST_REQUIRE(own.status == 0, own.output);
  BOOST_TEST(own.result("laboratory.stress_error") < 1e-6);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
