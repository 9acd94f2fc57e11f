// A stress on a wall is over the area that presses, as that area is now.

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "tests/app/beads.hpp"
#include "tests/app/drills.hpp"

namespace arenite::tests {
namespace {

using boost::test_tools::tolerance;

const std::string bare_floor = "wall\nname = 'floor'\n";
const std::string piston_3d = "wall\nname = 'piston'\nstress = 1000\nnormal = [0, 0, -1]\n";
const std::string piston_2d = "wall\nname = 'piston'\nstress = 1000\nnormal = [0, -1]\n";
const std::string settle = "evolve\nduration = 0.02\ndrag = 500";

/// A closed prism 2 high on the triangle (-3, -3), (9, -3), (-3, 9), with its base twice.
std::string prism_stl() {
  const Words corners{"-3 -3 ", "9 -3 ", "-3 9 ", "-3 -3 "};
  std::string text = "solid prism\n";
  const auto add = [&](const std::string& a, const std::string& b, const std::string& c) {
    text += "facet normal 0 0 0\nouter loop\nvertex " + a + "\nvertex " + b + "\nvertex " + c +
            "\nendloop\nendfacet\n";
  };
  for (const char* level : {"2", "2", "4"})
    add(corners[0] + level, corners[1] + level, corners[2] + level);
  for (int k = 0; k < 3; ++k) {
    add(corners[k] + "2", corners[k + 1] + "2", corners[k + 1] + "4");
    add(corners[k] + "2", corners[k + 1] + "4", corners[k] + "4");
  }
  return text + "endsolid\n";
}

struct Pistons : Workspace {
  /// Checks the force that reaches the floor, in N.
  void expect_load(int dimension, const Words& stages, double force, const Words& settings = {}) {
    for (const std::string& solver : both_solvers) {
      Words all = settings;
      all.push_back(solver);
      const Run done = run_text(soft_beads(dimension, stages), all);
      BOOST_TEST_INFO_SCOPE(solver << "\n" << soft_beads(dimension, stages));
      BOOST_TEST_REQUIRE(done.status == 0, done.output);
      BOOST_TEST(done.result("evolve.floor_force") == force, tolerance(3e-3));
      BOOST_TEST(done.result("evolve.piston_area") == force / 1000, tolerance(1e-3));
    }
  }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(wall_stress, Pistons)

BOOST_AUTO_TEST_CASE(a_closed_piston_presses_with_its_outline) {
  write("prism.stl", prism_stl());
  const std::vector<std::pair<std::string, double>> pistons{
      {"shape = 'box'\nsize = [0.01, 0.01, 0.002]\npoint = [0, 0, 0.0031]", 0.1},
      {"shape = 'mesh'\nfile = 'prism.stl'\nscale = '1 mm'", 0.072},
      {"shape = 'cylinder'\nradius = 0.005\nlength = 0.004\ncaps = ['base', 'top']\n"
       "point = [0, 0, 0.006]",
       0.025 * std::numbers::pi}};
  for (const auto& [keys, force] : pistons)
    expect_load(3, {bead_block("1"), bare_floor, piston_3d + keys, settle}, force);
  const std::string polyline =
      "shape = 'polyline'\nclosed = true\nscale = 1e-3\npoints = [[-4, 2], [6, 2], [3, 5], [0, 4]]";
  expect_load(2, {bead_block("1"), bare_floor, piston_2d + polyline, settle}, 0.02);
}

BOOST_AUTO_TEST_CASE(only_the_part_inside_the_container_counts) {
  const std::string plate = piston_3d + "shape = 'plate'\nsize = 0.05";
  const std::string smooth = "wall\nsmooth = true\n";
  expect_load(3, {bead_block("[3, 4, 3]", "periodic = true"), bare_floor, plate, settle}, 0.048);
  // The container may come after the piston.
  expect_load(
      3,
      {bead_block("1"), bare_floor, plate,
       smooth + "shape = 'box'\nsize = [0.004, 0.005, 0.01]\nopen = ['top', 'bottom']", settle},
      0.02);
  for (const std::string& piston : {plate, piston_3d}) {
    expect_load(3,
                {bead_block("1"), bare_floor, smooth + "shape = 'cylinder'\nradius = 0.004", piston,
                 settle},
                0.016 * std::numbers::pi);
  }
}

BOOST_AUTO_TEST_CASE(a_shaft_is_left_out) {
  const std::string tube = "wall\nshape = 'cylinder'\npoint = [0.003, 0.003, 0]\nradius = ";
  expect_load(3,
              {bead_block("[3, 3, 1]", "remove = 5"), bare_floor, tube + "0.005", tube + "0.0009",
               piston_3d, settle},
              (0.025 - 0.00081) * std::numbers::pi);
}

BOOST_AUTO_TEST_CASE(the_force_follows_moving_sides_and_a_straining_cell) {
  expect_load(2,
              {bead_block("[3, 1]"), bare_floor, "wall\nnormal = [1, 0]",
               "wall\nnormal = [-1, 0]\nvelocity = [0.1, 0]", piston_2d, settle},
              1000 * 0.008 * 0.002, {"rigid.time_step=1e-5"});
  for (const std::string shape : {"", "shape = 'plate'\nsize = 0.05"}) {
    expect_load(2,
                {bead_block("[4, 3]", "periodic = true\nremove = [5, 6, 7, 8, 9, 10, 11, 12]"),
                 bare_floor + "smooth = true", (piston_2d + "smooth = true\n").append(shape),
                 settle + "\nstrain_rate = [-10, 0]"},
                1000 * 0.008 * std::exp(0.2) * 0.002, {"rigid.time_step=1e-5"});
  }
}

BOOST_AUTO_TEST_CASE(a_turning_lid_spans_more) {
  const Run run =
      run_text(soft_beads(2, {bead_block("[3, 1]"), bare_floor, "wall\nnormal = [1, 0]",
                              "wall\nnormal = [-1, 0]", piston_2d + "spin = 20", settle}));
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("evolve.piston_area") == 0.006 * 0.002 / std::cos(0.4), tolerance(2e-3));
  BOOST_TEST(run.result("evolve.piston_stress") == 1000, tolerance(0.02));
}

BOOST_AUTO_TEST_CASE(a_sleeve_presses_with_its_radius_and_wetted_height) {
  for (const std::string length : {"", "length = 0.1"}) {
    const Run run = run_text(
        soft_beads(3, {bead_block("[2, 2, 3]"),
                       "wall\nname = 'sleeve'\nshape = 'cylinder'\nradial = true\nstress = 1000\n"
                       "smooth = true\nradius = 0.003\npoint = [0.002, 0.002, -0.01]\n" +
                           length,
                       settle}));
    BOOST_TEST_REQUIRE(run.status == 0, run.output);
    const double radius = run.result("evolve.sleeve_radius");
    BOOST_TEST(radius == 0.001 * (1 + std::numbers::sqrt2), tolerance(0.01));
    BOOST_TEST(run.result("evolve.sleeve_force") == 1000 * 2 * std::numbers::pi * radius * 0.006,
               tolerance(3e-3));
  }
}

BOOST_AUTO_TEST_CASE(a_side_wall_presses_up_to_the_free_surface) {
  const Run run = run_text(soft_beads(
      2, {bead_block("[1, 3]"), bare_floor, "wall\nnormal = [1, 0]",
          "wall\nname = 'side'\nshape = 'plate'\nsize = 0.1\nnormal = [-1, 0]\nstress = 1000",
          settle + "\ngravity = [0, -9.81]"}));
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("evolve.side_force") == 1000 * 0.006 * 0.002, tolerance(3e-3));
  BOOST_TEST(run.result("evolve.floor_area") == 0.002 * 0.002, tolerance(0.01));
}

BOOST_AUTO_TEST_CASE(a_force_replaces_a_stress_and_a_lid_keeps_that_of_press) {
  const Run run =
      run_text(soft_beads(2, {bead_block("[3, 1]"), bare_floor, "wall\nnormal = [1, 0]",
                              "wall\nname = 'side'\nnormal = [-1, 0]", "press\nstress = 1000",
                              "set_wall\nwalls = 'side'\nvelocity = [0.1, 0]", settle,
                              "set_wall\nwalls = 'lid'\nforce = 0.05", settle}));
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("evolve.floor_force") == 1000 * 0.008 * 0.002, tolerance(3e-3));
  BOOST_TEST(run.result("evolve_2.floor_force") == 0.05, tolerance(3e-3));
}

BOOST_AUTO_TEST_CASE(a_wall_without_a_face_is_refused) {
  expect_refusal(run_text(soft_beads(3, {bead_block("1"), piston_3d + "shape = 'cylinder'"})),
                 {"radial = true"});
  expect_refusal(
      run_text(soft_beads(2, {bead_block("1"), piston_2d + "shape = 'polyline'\n"
                                                           "points = [[1, 0], [1, 1]]"})),
      {"seen along"});
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
