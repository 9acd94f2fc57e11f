// Fast walls, elastic impacts and stray grains, in both solvers.

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "tests/app/beads.hpp"

namespace arenite::tests {
namespace {

using boost::test_tools::tolerance;

const std::string blade = "wall\nshape = 'plate'\nsize = 1\n";
const Words rigid_and_elastic{"solver=rigid", "material.restitution=1", "material.friction=0"};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(impacts, Workspace)

BOOST_AUTO_TEST_CASE(a_spinning_blade_bats_rigid_grains_at_any_time_step) {
  const std::string flat = soft_beads(
      2, {bead_block("[20, 1]", "spacing = 1.5"),
          blade + "point = [-0.2, 0]\nnormal = [1, 0]\nspin = 10", "evolve\nduration = 0.17"});
  const std::string spatial =
      soft_beads(3, {bead_block("[20, 1, 1]", "spacing = 1.5"),
                     blade + "point = [-0.2, 0, 0]\nnormal = [1, 0, 0]\nspin = [0, 0, 10]",
                     "evolve\nduration = 0.17"});
  for (const std::string& text : {flat, spatial}) {
    for (const std::string step : {"evolve.samples=100", "evolve.time_step=0.01"}) {
      const Run run = run_text(text, {"solver=rigid", "material.friction=0", step});
      BOOST_TEST_REQUIRE(run.status == 0, run.output);
      BOOST_TEST(run.result("evolve.velocity_y") == 1.3 * 10 * 0.2295, tolerance(1e-3));
    }
  }
}

BOOST_AUTO_TEST_CASE(no_other_motion_takes_a_plate_through_a_rigid_grain) {
  const std::vector<std::pair<std::string, double>> motions{
      {"amplitude = [0, 0.02]\nfrequency = 25",
       1.3 * 0.02 * 2 * std::numbers::pi * 25 * std::sqrt(0.75)},
      {"times = [0.001, 0.002, 0.004, 0.005]\nvelocities = [[0, 0], [0, 9], [0, 9], [0, 0]]",
       1.3 * 9},
      {"velocity = [0, 5]\nforce = 1\nlargest_speed = 1e-6", 1.3 * 5},
      {"mass = 1\nforce = 1000", 1.3 * std::sqrt(2 * 1000 * 0.01)}};
  for (const auto& [motion, speed] : motions) {
    const Run run =
        run_text(soft_beads(2, {bead_block("1"), (blade + "point = [0, -0.01]\n").append(motion),
                                "evolve\nsteps = 1\ntime_step = 0.005"}),
                 {"solver=rigid"});
    BOOST_TEST_REQUIRE(run.status == 0, run.output);
    BOOST_TEST(run.result("evolve.velocity_y") == speed, tolerance(0.01));
  }
}

BOOST_AUTO_TEST_CASE(a_soft_step_in_which_a_wall_passes_a_grain_is_refused) {
  for (const std::string motion :
       {"point = [0, -0.0115]\nvelocity = [0, 50]", "point = [-0.3, -0.0115]\nspin = 170",
        "point = [0, -0.01]\namplitude = [0, 0.02]\nfrequency = 1e4"}) {
    const std::string text = soft_beads(
        2, {bead_block("1"), blade + motion, "evolve\nduration = 1e-3\ntime_step = 1e-4"});
    const Run run = run_text(text);
    BOOST_TEST((run.status == 1 && run.says("Leave time_step out")), run.output);
  }
}

BOOST_AUTO_TEST_CASE(a_dense_gas_of_elastic_rigid_grains_keeps_its_energy) {
  for (const int dimension : {2, 3}) {
    const Run run = run_text(
        soft_beads(
            dimension,
            {bead_block(dimension == 2 ? "8" : "4", "spacing = 1.1\nperiodic = true"),
             "evolve\nname = 'start'\nsteps = 0\nrandom_velocity = 0.1", "evolve\nduration = 0.1"}),
        rigid_and_elastic);
    BOOST_TEST_REQUIRE(run.status == 0, run.output);
    BOOST_TEST(run.result("evolve.kinetic_energy") == run.result("start.kinetic_energy"),
               tolerance(1e-3));
    BOOST_TEST(run.result("evolve.max_overlap") < 0.01);
    BOOST_TEST(!run.says("does not explain"), run.output);
  }
}

BOOST_AUTO_TEST_CASE(a_loss_that_restitution_does_not_explain_is_reported) {
  Words settings = rigid_and_elastic;
  settings.insert(settings.end(), {"rigid.max_iterations=1", "rigid.tolerance=0.1"});
  const Run run =
      run_text(soft_beads(2, {bead_block("8", "spacing = 1.02\nperiodic = true"),
                              "evolve\nname = 'start'\nsteps = 0\nrandom_velocity = 0.1",
                              "evolve\nduration = 0.02"}),
               settings);
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  const double lost = 1 - run.result("evolve.kinetic_energy") / run.result("start.kinetic_energy");
  BOOST_TEST(run.result("evolve.unexplained_loss") == lost, tolerance(0.05));
  BOOST_TEST(run.says("does not explain"), run.output);
}

BOOST_AUTO_TEST_CASE(samples_and_frames_leave_the_run_as_it_is) {
  const std::string text = soft_beads(
      2, {bead_block("4", "spacing = 1.1"), "wall\nname = 'floor'", "wall\nnormal = [1, 0]",
          "wall\nnormal = [-1, 0]\nshape = 'plate'\nsize = 0.1\nstress = 50",
          "evolve\nduration = 0.02\ngravity = [0, -9.81]\nrandom_velocity = 0.05"});
  for (const std::string& solver : both_solvers) {
    const Run plain = run_text(text, {solver});
    BOOST_TEST_REQUIRE(plain.status == 0, plain.output);
    for (const std::string output :
         {"evolve.samples=5000", "evolve.samples=1", "evolve.frames=130"})
      BOOST_TEST(run_text(text, {solver, output}).text("/results") == plain.text("/results"));
  }
}

BOOST_AUTO_TEST_CASE(a_grain_that_a_floor_catches_or_carries_has_not_escaped) {
  const std::string gravity = "evolve\ngravity = [0, -9.81]\n";
  const std::string far_floor = "wall\nname = 'floor'\npoint = [0, -0.1]";
  for (const std::string& solver : both_solvers) {
    const Run fall =
        run_text(soft_beads(2, {bead_block("1"), far_floor, gravity + "duration = 0.14",
                                "evolve\nduration = 0.01"}),
                 {solver});
    BOOST_TEST_REQUIRE(fall.status == 0, fall.output);
    BOOST_TEST(fall.result("evolve.velocity_y") == -9.81 * 0.14, tolerance(1e-3));
    BOOST_TEST(fall.result("evolve_2.velocity_y") > 0);
    const Run roll = run_text(soft_beads(2, {bead_block("1"), "wall\n",
                                             gravity + "duration = 0.1\nvelocity = [0.35, 0]"}),
                              {solver});
    BOOST_TEST_REQUIRE(roll.status == 0, roll.output);
    BOOST_TEST(roll.result("evolve.velocity_x") == 0.35 * 5 / 7, tolerance(0.01));
    const Run bounce = run_text(
        soft_beads(2, {bead_block("1"), far_floor, "evolve\nduration = 0.11\nvelocity = [0, -1]"}),
        {solver});
    BOOST_TEST_REQUIRE(bounce.status == 0, bounce.output);
    BOOST_TEST(bounce.result("evolve.velocity_y") == 0.3, tolerance(0.02));
  }
}

BOOST_AUTO_TEST_CASE(a_grain_that_nothing_will_catch_has) {
  const std::string fall = "evolve\nduration = 0.2\ngravity = [0, -9.81]\nvelocity = [0.2, 0]";
  const std::vector<Words> losses{
      {bead_block("1"), "wall\nshape = 'plate'\nsize = 0.004", fall},
      {bead_block("1"), "wall\nnormal = [1, 0]", "wall\nnormal = [-1, 0]\npoint = [0.003, 0]",
       fall},
      {bead_block("1"), "wall\n", "evolve\nduration = 0.1\nvelocity = [0, 0.2]"}};
  for (const std::string& solver : both_solvers) {
    for (const Words& stages : losses) {
      const Run run = run_text(soft_beads(2, stages), {solver});
      BOOST_TEST((run.status == 1 && run.says("has escaped")), run.output);
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
