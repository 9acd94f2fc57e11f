// Sources, sinks, belts and the walls' travel, through the program.

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "tests/app/beads.hpp"
#include "tests/app/drills.hpp"

namespace arenite::tests {
namespace {

using boost::test_tools::tolerance;

const std::string empty_room = "empty\nregion = [[0, 0], [0.04, 0.02]]";
const std::string feeder =
    "[[stage.source]]\nname = 'feed'\nregion = [[0.002, 0.003], [0.012, 0.008]]\nradius = 0.001\n";
const std::string drain = "[[stage.sink]]\nname = 'bin'\npoint = [0, -0.005]\n";
const double bead_mass = 2500 * 4.0 / 3 * std::numbers::pi * 1e-9;

std::string falling(const std::string& keys) {
  return "evolve\ngravity = [0, -9.81]\n" + keys;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(flow_stages, Workspace)

BOOST_AUTO_TEST_CASE(a_conveyor_delivers_what_it_is_fed_and_runs_empty) {
  const std::string text = soft_beads(
      2, {empty_room, "wall\nshape = 'polyline'\npoints = [[0, 0], [0.02, 0]]\nbelt = [0.4, 0]",
          falling("duration = 1\nframes = 2\n" + feeder + "rate = 50\ngrains = 30\n" + drain)});
  for (const std::string& solver : both_solvers) {
    const Run run = run_text(text, {solver, "material.rolling_friction=0.1"});
    BOOST_TEST_REQUIRE(run.status == 0, run.output);
    BOOST_TEST(!run.says("arning"), run.output);
    BOOST_TEST(run.result("evolve.grains") == 0);
    BOOST_TEST(run.result("evolve.bin_mass") == 30 * bead_mass, tolerance(1e-9));
    // Counts are noted about every 0.01 s, and the steady part lasts 0.36 s.
    BOOST_TEST(run.result("evolve.feed_flow_rate") == 50, tolerance(0.04));
    BOOST_TEST(run.result("evolve.flow_rate") == 50, tolerance(0.1));
    BOOST_TEST(run.result("evolve.mass_flow_rate") == run.result("evolve.flow_rate") * bead_mass,
               tolerance(1e-9));
    BOOST_TEST(run.result("evolve.wall_travel") == 0.4, tolerance(1e-9));
    BOOST_TEST(run.result("evolve.energy_error") < 0.02);
    BOOST_TEST(file_bytes(run.folder / "paraview/evolve.frames.xdmf").find("\"id\"") !=
               std::string::npos);
  }
}

BOOST_AUTO_TEST_CASE(a_run_goes_on_from_a_stage_without_grains) {
  const Words flags{"--out", "out", "--resume"};
  const std::string text =
      soft_beads(2, {empty_room, "wall\nshape = 'polyline'\npoints = [[0.03, 0], [0.04, 0]]",
                     falling("duration = 1\n" + feeder + "rate = 100")});
  const Run first = run_text(text, {}, flags);
  BOOST_TEST(first.says("add a plane on that side, or a sink"), first.output);
  const Run again = run_text(text, {}, flags);
  BOOST_TEST(again.says("wall: finished earlier"), again.output);
  BOOST_TEST(again.says("add a plane on that side, or a sink"), again.output);
}

BOOST_AUTO_TEST_CASE(a_crowded_source_warns) {
  const Run run =
      run_text(soft_beads(2, {empty_room, "evolve\nduration = 0.1\n" + feeder + "rate = 500"}));
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.says("s into the stage, the source 'feed' has no room"), run.output);
  BOOST_TEST(run.result("evolve.inserted_grains") < 15);
}

BOOST_AUTO_TEST_CASE(force_against_travel_is_hertzs) {
  const Run run =
      run_text(soft_beads(2, {bead_block("[1, 1]", "periodic = false"), "wall\nname = 'floor'",
                              "wall\nname = 'punch'\nnormal = [0, -1]\nvelocity = [0, -0.001]",
                              "evolve\nduration = 0.02"}));
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("evolve.punch_travel") == 2e-5, tolerance(1e-9));
  // 4/3 E* √R δ^1.5, with E* = 2G/(1 − ν), and half the travel at each wall.
  BOOST_TEST(run.result("evolve.punch_travel_force") ==
                 4.0 / 3 * 2.5e7 * std::sqrt(1e-3) * std::pow(1e-5, 1.5),
             tolerance(0.02));
  BOOST_TEST(!run.has("/results/evolve/floor_travel"));
}

BOOST_AUTO_TEST_CASE(a_belt_and_a_drum_drag_with_the_friction_of_the_weight) {
  const std::string bead =
      "fill\ncontainer = 'none'\ngrains = 1\nradius = 0.001\n"
      "region = [[-0.0011, 0], [0.0011, 0.0022]]\n[[stage.wall]]\nname = 'w'\n";
  // The bead still slips when the runs end.
  const Run belt = run_text(
      soft_beads(2, {bead + "point = [0, 0]\nbelt = [-1, 0]", "evolve\nduration = 0.002"}));
  BOOST_TEST_REQUIRE(belt.status == 0, belt.output);
  BOOST_TEST(belt.result("evolve.w_travel_force") == 0.4 * 9.81 * bead_mass, tolerance(0.02));
  BOOST_TEST(belt.result("evolve.velocity_x") == -0.4 * 9.81 * 0.002, tolerance(0.02));
  const Run drum =
      run_text(soft_beads(2, {bead + "shape = 'cylinder'\npoint = [0, 1]\nradius = 1",
                              "set_wall\nwalls = 'w'\nspin = -1", "evolve\nduration = 0.002"}));
  BOOST_TEST_REQUIRE(drum.status == 0, drum.output);
  BOOST_TEST(drum.result("evolve.w_turn") == 0.002, tolerance(1e-9));
  BOOST_TEST(drum.result("evolve.w_turn_torque") == 0.4 * 9.81 * bead_mass, tolerance(0.02));
}

BOOST_AUTO_TEST_CASE(check_refuses_what_cannot_flow) {
  const std::string brief = "evolve\nduration = 1\n";
  const std::vector<std::pair<std::string, std::string>> faults{
      {"evolve\nsteps = 5\n" + drain, "needs a duration"},
      {brief, "no grains yet"},
      {brief + feeder, "needs a rate"},
      {brief + feeder + "rate = 1\nstart = 2", "only after the stage"},
      {brief + drain + drain, "a name of its own"},
      {brief + drain + "recycle = 'top'", "no source 'top'"},
      {brief + "average_from = 1\n" + drain, "average_from"},
      {brief + feeder + "rate = 1\n[[stage.sink]]\npoint = [0, 1]", "lies in the sink"},
      {"wall\npoint = [0, 0]\nbelt = [0, 1]", "not across it"},
      {"wall\nnormal = [0, 1]", "point"}};
  for (const auto& [stage, cause] : faults)
    expect_refusal(run_text(soft_beads(2, {empty_room, stage})), {cause});
}

BOOST_AUTO_TEST_CASE(a_small_silo_follows_beverloo) {
  // An orifice of 7.5 diameters, with soft grains.
  const Run run = run_shipped(
      "silo", {"materials.beads.young_modulus=5 MPa", "fill.grains=2500", "fill.radius=4 mm",
               "fill.gravity_scale=1", "fill.region=[[0, 0, 0.07], [0.2, 0.2, 0.17]]",
               "discharge.time_step=7e-5", "discharge.duration=0.5"});
  BOOST_TEST_REQUIRE(run.has("/results/discharge/flow_rate"), run.output);
  // 0.58 ρ √g (D − 1.5 d)^2.5 is for a flat bottom, and a cone of 45° lets a little more through.
  const double beverloo = 0.58 * 0.6 * 2500 * std::sqrt(9.8) * std::pow(0.06 - 1.5 * 0.008, 2.5);
  BOOST_TEST(run.result("discharge.mass_flow_rate") / beverloo > 1);
  BOOST_TEST(run.result("discharge.mass_flow_rate") / beverloo < 1.25);
  BOOST_TEST(run.result("discharge.grains") + run.result("discharge.outlet_grains") == 2500);
  BOOST_TEST(run.result("discharge.energy_error") < 0.02);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
