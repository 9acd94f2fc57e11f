#include <boost/test/unit_test.hpp>

#include "tests/app/kills.hpp"

namespace arenite::tests {
namespace {

using boost::test_tools::tolerance;

Words small_borehole(const Words& more = {}) {
  Words settings = {"pack.grains=600",    "coupled.radius=2 mm", "coupled.zone.1.radius=5.5 mm",
                    "coupled.size=60 mm", "coupled.cells=5",     "coupled.steps=10",
                    "coupled.path=0.9"};
  settings.insert(settings.end(), more.begin(), more.end());
  return settings;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(coupled, Workspace)

BOOST_AUTO_TEST_CASE(the_patch_case) {
  const Run run = run_shipped("coupled-patch-2d", {"pack.grains=600"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(std::abs(run.result("rest.core_stress_change_yy")) < 100);
  BOOST_TEST(run.result("strain.core_stress_change_yy") == 1e6, tolerance(0.03));
}

BOOST_AUTO_TEST_CASE(a_ball_of_grains_answers_as_the_whole_slab) {
  for (const std::string load : {"buried", "surface"}) {
    const Run run = run_shipped("coupled-response-2d",
                                {"pack.grains=800", "tile.counts=4", "coupled_response.radius=20",
                                 "coupled_response.source_reach=8", "coupled_response.load=" + load,
                                 "coupled_response.sources=48", "coupled_response.depths=[6, 42]"});
    BOOST_TEST_REQUIRE(run.status == 0, run.output);
    BOOST_TEST(run.result("coupled_response.grain_fraction") < 0.25);
    BOOST_TEST(run.result("coupled_response.misfit_full_dem_inside") < 0.02);
    BOOST_TEST(run.result("coupled_response.misfit_full_dem_beyond") < 0.1);
    BOOST_TEST(run.result("coupled_response.displacement_ratio") == 1, tolerance(0.05));
  }
}

BOOST_AUTO_TEST_CASE(the_breakout_turns_with_the_far_stresses) {
  const Words turned = {"coupled.boundary.2.pressure=34 MPa", "coupled.boundary.3.pressure=34 MPa",
                        "coupled.boundary.4.pressure=17 MPa", "coupled.boundary.5.pressure=17 MPa"};
  for (const Words& loads : {Words{}, turned}) {
    const Run run = run_shipped("coupled-borehole-2d", small_borehole(loads));
    BOOST_TEST_REQUIRE(run.status == 0, run.output);
    BOOST_TEST(run.result("coupled.misfit_kirsch") < 0.2);
    BOOST_TEST(run.result("coupled.residual") <= 1e-3);
    BOOST_TEST(run.result("coupled.breakout_angle") < 35);
    BOOST_TEST((std::abs(run.result("coupled.breakout_direction")) < 35) == loads.empty());
  }
}

BOOST_AUTO_TEST_CASE(a_borehole_in_3d) {
  const Run run =
      run_shipped("coupled-borehole-3d",
                  {"pack.grains=300", "coupled.radius=0.8 mm", "coupled.zone.1.radius=1.5 mm",
                   "coupled.overlap=3", "coupled.size=[0.02, 0.02, 1.2e-3]", "coupled.cells=3",
                   "coupled.steps=2", "coupled.path=0.3"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("coupled.misfit_kirsch") < 0.2);
}

BOOST_AUTO_TEST_CASE(the_same_bits_after_kills_on_changing_threads) {
  // Slow enough for the packing to have checkpoints.
  const Words settings = small_borehole({"pack.inertial_number=0.003"});
  const Run unbroken = run_shipped("coupled-borehole-2d", settings);
  expect_same_after_kills(*this, source_path("cases/coupled-borehole-2d.toml"), settings, unbroken,
                          {"pack", "coupled"});
}

BOOST_AUTO_TEST_CASE(faults_name_their_key) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"rest.zone.1.radius=0", "is needed"},
      {"rest.zone.1.centre=[1, 1]", "outside the body"},
      {"rest.point=[{position = [0, 0], force = [1, 0]}]", "must act in a zone"},
      {"strain.boundary.1.name=floor", "no boundary"},
      {"strain.boundary.2.ramp=[1, 0.5]", "must rise"},
      {"strain.boundary.2.initial_pressure=1", "has no use"},
      {"rest.cells=1", "refine the mesh"},
      {"rest.point=[{position = [0.02, 0.02], force = [1, 0]}]", "hold a boundary"}};
  for (const auto& [setting, words] : faults) {
    const Run run = run_shipped("coupled-patch-2d", {"pack.grains=100", setting});
    BOOST_TEST((run.status == 2 && run.says(words)), setting + ": " + run.output);
  }
}

BOOST_AUTO_TEST_CASE(damage_at_the_overlap_is_told_and_a_step_that_fails_keeps_its_results) {
  const Run narrow =
      run_shipped("coupled-borehole-2d", small_borehole({"coupled.zone.1.radius=2.8 mm"}));
  BOOST_TEST(narrow.says("has reached the overlap"), narrow.output);
  const Run hasty =
      run_shipped("coupled-borehole-2d",
                  small_borehole({"coupled.iteration_limit=1", "coupled.tolerance=1e-8"}));
  BOOST_TEST((hasty.status == 1 && hasty.says("no equilibrium")), hasty.output);
  BOOST_TEST(hasty.result("coupled.load_factor") < 0.9);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
