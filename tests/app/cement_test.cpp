#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "tests/app/kills.hpp"

namespace arenite::tests {
namespace {

const std::string cemented_beads = R"(
  material = {shear_modulus = "30 GPa", poisson_ratio = 0.2, density = 2500, friction = 0.3, restitution = 0.5}
  stage = [{kind = "pack", grains = 200, radius = "0.1 mm", spread = 0.1, pressure = "10 MPa"},
           {kind = "cement", stiffness = "212 kN/m", threshold = [1.25e-6, 1.125e-5]},)";

const std::string cemented_core = "dimension = 2" + cemented_beads + R"(
           {kind = "cut", width = "4 mm", tolerance = 0.01},
           {kind = "triaxial", confining_pressure = 0, axial_strain = 0.04}])";

}  // namespace

BOOST_FIXTURE_TEST_SUITE(cement, Workspace)

BOOST_AUTO_TEST_CASE(a_small_triaxial_test_does_not_feel_the_rate) {
  const Run run = run_shipped("cemented-triaxial", {"pack.grains=200"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(std::abs(run.result("rate.peak_stress_ratio") - 1) < 0.03);
  const auto of = [&](const std::string& member, const std::string& key) {
    return run.number("/members/" + member + "/results/triaxial/" + key);
  };
  BOOST_TEST(std::abs(of("0", "first_break_strain") / of("1", "first_break_strain") - 1) < 0.005);
  BOOST_TEST(of("0", "first_break_strain") < of("0", "peak_strain"));
  BOOST_TEST(of("0", "broken_at_peak") <= of("0", "damage"));
  BOOST_TEST(of("0", "released_energy") > 1.25e-6 * of("0", "broken_bonds"));
  BOOST_TEST(of("0", "energy_error") < 0.01);
}

BOOST_AUTO_TEST_CASE(a_small_cylinder_in_a_membrane) {
  const Run run =
      run_shipped("cemented-membrane", {"pack.grains=600", "triaxial.axial_strain=0.04"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("triaxial.damage") > 0.01);
  BOOST_TEST(run.result("triaxial.bonds") < run.result("cement.bonds"));
  BOOST_TEST(run.result("triaxial.escaped_grains") == 0);
  BOOST_TEST(run.result("triaxial.energy_error") < 0.01);
}

BOOST_AUTO_TEST_CASE(a_small_envelope_has_cohesion) {
  const Run run =
      run_shipped("cemented-envelope", {"pack.grains=200", "sweep.pack.pressure=[1e6, 3e7]"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("strength.cohesion") > 1e7);
}

BOOST_AUTO_TEST_CASE(a_small_ensemble_predicts_its_largest_size) {
  const Run run = run_shipped(
      "damage-size-effect",
      {"sweep.pack.grains=[250, 500]", "sweep.seeds=12", "triaxial.stop_at_damage=0.01"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("size_law.prediction_error") < 0.15);
  BOOST_TEST(run.result("size_law.first_break_strain_1e12") <
             run.result("size_law.first_break_strain_1e6"));
  BOOST_TEST(run.number("/members/0/results/triaxial/damage") < 0.02);
}

BOOST_AUTO_TEST_CASE(a_missing_cylinder_weakens_the_glued_stack) {
  const Run run = run_shipped("glued-cylinders", {"sweep.lattice.remove=[[], [19]]"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.number("/members/0/results/lattice/grains") == 33);
  BOOST_TEST(run.number("/members/0/results/cement/bonds") == 27 + 5 * 10);
  BOOST_TEST(run.number("/members/1/results/cement/bonds") == 77 - 6);
  BOOST_TEST(run.result("strength.peak_force_ratio") < 0.9);
}

// Four bonds and two plates in series; the bonds break together at a force of √(2 k E).
BOOST_AUTO_TEST_CASE(a_column_of_rods_breaks_as_its_springs_say) {
  const Run run = run_text(R"(dimension = 3
    material = {law = "linear", normal_stiffness = 1e6, density = 2500, restitution = 0.5}
    stage = [{kind = "lattice", pattern = "square", counts = [1, 1, 5], radius = 1e-3},
             {kind = "cement", young_modulus = 1e10, radius = 5e-4, threshold = 1e-4},
             {kind = "triaxial", axial_strain = 0.015, strain_rate = 1}])");
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  const double rod = 1e10 * std::numbers::pi * 25e-8 / 2e-3;
  const double squeeze = std::sqrt(2e-4 / rod);
  const double force = (rod + 1e6) * squeeze;
  BOOST_TEST(std::abs(run.result("cement.stiffness") / rod - 1) < 1e-12);
  BOOST_TEST(
      std::abs(run.result("triaxial.first_break_strain") * 0.01 / (4 * squeeze + 2 * force / 1e6) -
               1) < 0.005);
  BOOST_TEST(run.result("triaxial.compression_breaks") == 1);
}

BOOST_AUTO_TEST_CASE(damage_lowers_the_moduli_and_bonds_pull) {
  const Run run = run_text("dimension = 3" + cemented_beads + R"(
    {kind = "moduli", name = "whole"},
    {kind = "triaxial", axial_strain = 0.05, inertial_number = 0.003},
    {kind = "relax", pressure = "10 MPa"},
    {kind = "moduli", name = "damaged"},
    {kind = "evolve", duration = 1e-4, strain_rate = [-400, 0, 0]},
    {kind = "structure"}])");
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("damaged.shear_relaxed") < 0.95 * run.result("whole.shear_relaxed"));
  BOOST_TEST(run.result("evolve.tension_breaks") > 0.5);
  BOOST_TEST(run.result("structure.tension_fraction") > 0.5);
  BOOST_TEST(run.result("structure.mean_normal_force") > 0);
  BOOST_TEST(file_bytes(run.folder / "paraview/evolve.xdmf").find("bond_energy") !=
             std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_crushed_core_is_the_same_after_kills_on_any_threads) {
  const Run unbroken = run_text(cemented_core);
  BOOST_TEST_REQUIRE(unbroken.status == 0, unbroken.output);
  BOOST_TEST(unbroken.result("triaxial.broken_bonds") > 10);
  BOOST_TEST(unbroken.result("triaxial.peak_lateral_stress") == 0);
  expect_same_after_kills(*this, "case.toml", {}, unbroken, {"triaxial"});
}

BOOST_AUTO_TEST_CASE(bad_cement_names_its_key) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"lattice.remove=[34]", "only 33 grains"},
      {"lattice.periodic=true", "short_rows"},
      {"lattice.pattern=face_centred", "only in 3D"},
      {"cement.law=cement", "glue"},
      {"cement.threshold=1", "is an energy"},
      {"cement.young_modulus=1e9", "stiffness"},
      {"cement.strength_factor=[2, 1]", "least and the largest"},
      {"triaxial.drainage=constant_volume", "confining pressure"}};
  for (const auto& [setting, words] : faults) {
    const Run run = run_shipped("glued-cylinders", {setting});
    BOOST_TEST((run.status == 2 && run.says(words)), setting + ": " + run.output);
  }
  const Run loose = run_text(cemented_core, {"cement.share=0"});
  BOOST_TEST((loose.status == 2 && loose.says("cemented specimen")), loose.output);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
