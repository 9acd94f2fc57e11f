#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "tests/app/kills.hpp"

namespace arenite::tests {
namespace {

const std::string rigid_spheres = R"(dimension = 3
  solver = "rigid"
  material = {density = 2500, friction = 0.4}
  stage = [{kind = "pack", grains = 300, radius = "1 mm", spread = 0.15, pressure = "10 kPa"},
           {kind = "triaxial", axial_strain = 0.05, inertial_number = 0.003},
           {kind = "structure"},
           {kind = "simple_shear", normal_stress = "10 kPa", shear_strain = 1, inertial_number = 0.01}])";

/// Large enough for several blocks, with a stage of each kind that keeps a state.
const std::string rigid_discs = R"(dimension = 2
  solver = "rigid"
  disc_length = 1
  material = {density = 2600, friction = 0.3, rolling_friction = 0.1}
  stage = [{kind = "deposit", grains = 3100, radius = 1, spread = 0.3, sizes = "uniform"},
           {kind = "simple_shear", normal_stress = 1e6, shear_strain = 0.1, inertial_number = 0.01},
           {kind = "cut", pressure = 1e6, aspect_ratio = 1, tolerance = 0.01},
           {kind = "cement", adhesion = 1e5},
           {kind = "triaxial", axial_strain = 0.02, inertial_number = 0.002}])";

double member_result(const Run& run, int member, const std::string& path) {
  return run.number("/members/" + std::to_string(member) + "/results/" + path);
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(rigid_cases, Workspace)

BOOST_AUTO_TEST_CASE(a_small_simple_shear) {
  const Run run =
      run_shipped("simple-shear-2d", {"deposit.grains=500", "simple_shear.inertial_number=0.003",
                                      "simple_shear.shear_strain=2", "simple_shear.steady_from="});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  const auto result = [&](const std::string& key) { return run.result("simple_shear." + key); };
  BOOST_TEST(std::abs(result("friction_critical") - 0.3) < 0.05);
  BOOST_TEST(std::abs(result("friction_wall") - result("friction_critical")) < 0.03);
  BOOST_TEST(std::abs(result("strength_rolling") + result("strength_sliding_rolling") -
                      result("friction_critical")) < 0.03);
  BOOST_TEST(result("friction_critical_error") < 0.02);
  BOOST_TEST(std::abs(result("normal_stress") / 1e6 - 1) < 0.01);
  BOOST_TEST(result("max_overlap") < 0.01);
  BOOST_TEST(result("solver_residual") <= 3e-4);
  BOOST_TEST(result("profile_deviation") < 0.15);
  BOOST_TEST(result("skeleton_fraction") < result("solid_fraction"));
}

BOOST_AUTO_TEST_CASE(small_variants_agree_between_the_solvers_and_differ_by_friction) {
  const Run run = run_shipped("simple-shear-variants-2d",
                              {"deposit.grains=400", "simple_shear.inertial_number=0.006",
                               "material.normal_stiffness=2e9"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(std::abs(run.result("solvers.friction_critical_change")) < 0.06);
  BOOST_TEST(std::abs(member_result(run, 2, "simple_shear/friction_critical") - 0.13) < 0.06);
  BOOST_TEST(member_result(run, 3, "simple_shear/tail_decay") <
             member_result(run, 0, "simple_shear/tail_decay") - 0.2);
  BOOST_TEST(member_result(run, 3, "simple_shear/skeleton_fraction") <
             member_result(run, 0, "simple_shear/skeleton_fraction") - 0.1);
}

BOOST_AUTO_TEST_CASE(a_small_map_levels_off) {
  const Run run =
      run_shipped("friction-map-2d", {"deposit.grains=250", "simple_shear.inertial_number=0.01",
                                      "sweep.material.friction=[0, 0.3, 1]",
                                      "sweep.material.rolling_friction=[0, 0.2, 1]"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("map.friction_critical_levelling_x") < 0.7);
  BOOST_TEST(run.result("map.friction_critical_levelling_y") < 0.7);
  BOOST_TEST(run.result("map.friction_critical_max") > 3 * run.result("map.friction_critical_min"));
}

// So few grains in a membrane would scatter too much.
BOOST_AUTO_TEST_CASE(small_cemented_tests_gain_the_pressure_of_their_bonds) {
  const Run run =
      run_shipped("cemented-biaxial-2d",
                  {"pack.grains=600", "cut.sides=periodic", "triaxial.axial_strain=0.004",
                   "sweep.cement.adhesion=[1e5, 9e5]", "sweep.pack.pressure=[2e5, 3e6]"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(std::abs(run.result("envelope.friction_angle_peak") - 36) < 7);
  BOOST_TEST(run.result("adhesions.friction_angle_peak_spread") < 5);
  BOOST_TEST(std::abs(run.result("adhesions.tensile_intercept") /
                          run.result("adhesions.adhesive_pressure") -
                      1) < 0.55);
  BOOST_TEST(member_result(run, 2, "triaxial/broken_bonds") > 0);
}

BOOST_AUTO_TEST_CASE(the_parts_of_a_small_peak_angle_follow_the_stresses_and_the_dilation) {
  const Run run = run_shipped("peak-angle-2d", {"pack.grains=400", "triaxial.inertial_number=0.002",
                                                "sweep.material.friction=[0.01, 0.5]"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  const auto result = [&](const std::string& key) { return run.result("envelope." + key); };
  BOOST_TEST(std::abs(result("geometric_part") - 7) < 5);
  BOOST_TEST(result("frictional_part_spread") > 10);
  BOOST_TEST(result("dilatancy_angle_spread") > 5);
  // Mohr and Coulomb, on each test's own stress ratios. The analysis averages over other strains.
  const auto angle = [&](int member, const std::string& state) {
    const double ratio = member_result(run, member, "triaxial/" + state + "_stress_ratio");
    return std::asin((ratio - 1) / (ratio + 1)) * 180 / std::numbers::pi;
  };
  const double peak = (angle(0, "peak") + angle(1, "peak")) / 2;
  const double residual = (angle(0, "residual") + angle(1, "residual")) / 2;
  BOOST_CHECK_SMALL(result("geometric_part") - angle(0, "residual"), 2.0);
  BOOST_CHECK_SMALL(result("frictional_part") - (residual - angle(0, "residual")), 2.0);
  BOOST_CHECK_SMALL(result("dilatant_part") - (peak - residual), 2.0);
  // Bolton's rule for plane strain sets that part, from stresses, beside an angle from strains.
  BOOST_CHECK_SMALL(result("dilatant_part") - 0.8 * result("dilatancy_angle"), 5.0);
}

BOOST_AUTO_TEST_CASE(spheres_pack_and_shear_as_sand_does) {
  const Run run = run_text(rigid_spheres);
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(std::abs(run.result("pack.solid_fraction") - 0.64) < 0.015);
  BOOST_TEST(std::abs(run.result("pack.pressure") / 1e4 - 1) < 0.01);
  BOOST_TEST(run.result("triaxial.volumetric_strain") < -0.005);
  BOOST_TEST(std::abs(run.result("simple_shear.friction_critical") - 0.38) < 0.08);
  BOOST_TEST(run.result("simple_shear.max_overlap") < 0.01);
}

BOOST_AUTO_TEST_CASE(neither_kills_nor_threads_change_a_bit) {
  const Run unbroken = run_text(rigid_discs);
  BOOST_TEST_REQUIRE(unbroken.status == 0, unbroken.output);
  expect_same_after_kills(*this, "case.toml", {}, unbroken, {"simple_shear", "cut", "triaxial"});
}

BOOST_AUTO_TEST_CASE(bad_input_names_its_cause) {
  const std::vector<std::pair<Words, std::string>> faults{
      {{"solver=soft"}, "shear_modulus"},
      {{"solver=soft", "material.shear_modulus=1e9", "material.poisson_ratio=0.2"},
       "cement.adhesion"},
      {{"cement.adhesion="}, "needed for rigid grains"},
      {{"rigid.tolerance=0"}, "rigid.tolerance"},
      {{"simple_shear.steady_from=1"}, "under shear_strain"},
      {{"deposit.width=3"}, "three of its largest"},
      {{"deposit.sides=walls"}, "periodic along x"}};
  for (const auto& [settings, words] : faults) {
    const Run run = run_text(rigid_discs, settings);
    BOOST_TEST((run.status == 2 && run.says(words)), settings.back() + ": " + run.output);
  }
  const Run elastic = run_text(rigid_spheres, {"structure.kind=moduli"});
  BOOST_TEST((elastic.status == 2 && elastic.says("no stiffness")), elastic.output);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
