// Slopes and their triggers, through the program.

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "tests/app/drills.hpp"
#include "tests/app/kills.hpp"

namespace arenite::tests {
namespace {

using boost::test_tools::tolerance;

const Words slope_solvers{"solver=rigid", "solver=soft"};

// The block lies on a base that falls 5 in 12, and is 26 m long and 6 m thick.
constexpr double block_sine = 5.0 / 13;
constexpr double block_cosine = 12.0 / 13;
constexpr double block_length = 26;
constexpr double block_thickness = 6;
constexpr double block_friction = 0.52;

std::string slope_case(int dimension, const std::string& stages) {
  return std::string(dimension == 2 ? "dimension = 2\ndisc_length = 1" : "dimension = 3") +
         "\n[material]\nlaw = 'linear'\nnormal_stiffness = 3e8\ndensity = 2500\nfriction = 0.5\n"
         "rolling_friction = 0.1\nrestitution = 0.2\n[[stage]]\nkind = 'slope'\n"
         "sizes = 'uniform'\nradius = 0.5\nspread = 0.25\n" +
         stages;
}

std::string block_case(const std::string& slide, const std::string& base = "friction = 0.52",
                       int dimension = 2) {
  return slope_case(dimension,
                    "layers = [{ top = [[0, 6.5], [24, -3.5]], cement = 3e6 }]\n"
                    "boundaries = [{ name = 'base', points = [[-12, 5], [120, -50]], " +
                        base + " }]\n[[stage]]\nkind = 'slide'\n" + slide);
}

const std::string rising_water =
    "duration = 200\nwater_boundary = 'base'\nwater_start = 2.4\nwater_height = 4\n"
    "water_rate = 0.015\nstop_at_onset = true\nonset_distance = 0.3\n";

/// The friction on the weight less the uplift, and the adhesion, just hold the block.
double block_water_height(double friction, double adhesion_over_weight = 0) {
  return block_thickness * 2.5 *
         (1 + (adhesion_over_weight - block_sine / friction) / block_cosine);
}

/// m/s²
double block_shaking(double time) {
  return 2 * std::sin(2 * std::numbers::pi * time) * std::sin(std::numbers::pi * time / 4);
}

std::string shaking_table() {
  std::string text = "time (s),acceleration (g)\n";
  for (int row = 0; row <= 400; ++row)
    text += std::to_string(row / 100.0) + "," +
            std::to_string(block_shaking(row / 100.0) / 9.80665) + "\n";
  return text;
}

/// Newmark (1965), for level shaking that is too weak to send the block uphill.
double newmark_displacement() {
  constexpr double step = 1e-5;
  double speed = 0;
  double displacement = 0;
  for (int k = 0; k < 500000; ++k) {
    const double ground = k * step < 4 ? block_shaking(k * step) : 0;
    const double pull = 9.81 * (block_sine - block_friction * block_cosine) -
                        ground * (block_cosine + block_friction * block_sine);
    speed = std::max(speed + step * pull, 0.0);
    displacement += step * speed;
  }
  return displacement;
}

/// Two loose layers in a trough, 30 m by 6 m.
std::string trough_case(const std::string& slide) {
  return slope_case(2,
                    "layers = [{ thickness = 3 }, { top = [[0, 6], [30, 6]] }]\n"
                    "boundaries = [{ name = 'floor', points = [[0, 0], [30, 0]] },\n"
                    "{ name = 'left', points = [[0, 0], [0, 9]], friction = 0 },\n"
                    "{ name = 'right', points = [[30, 0], [30, 9]], friction = 0 }]\n"
                    "[[stage]]\nkind = 'slide'\n" +
                        slide);
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(slopes, Workspace)

BOOST_AUTO_TEST_CASE(a_block_slides_at_the_closed_form_water_height) {
  for (const std::string& solver : slope_solvers) {
    const Run run = run_text(block_case(rising_water), {solver});
    BOOST_TEST_REQUIRE(run.status == 0, run.output);
    const double weight = 9.81 * run.result("slope.mass");
    BOOST_TEST(run.result("slope.area") == block_length * block_thickness, tolerance(1e-9));
    BOOST_TEST(run.result("slope.base_normal_force") == weight * block_cosine, tolerance(0.01));
    BOOST_TEST(run.result("slope.base_shear_force") == weight * block_sine, tolerance(0.01));
    BOOST_TEST(run.result("slide.critical_water_height") == block_water_height(block_friction),
               tolerance(0.03));
    BOOST_TEST(run.result("slide.broken_bonds") == 0);
  }
}

BOOST_AUTO_TEST_CASE(a_shaken_block_moves_as_newmarks) {
  write("quake.csv", shaking_table());
  const std::vector<std::pair<int, Words>> variants{
      {2, {"solver=rigid"}},
      {2, {"solver=soft", "material.normal_stiffness=1e9"}},
      {3, {"solver=rigid", "slope.width=3.8"}}};
  for (const auto& [dimension, settings] : variants) {
    const Run run = run_text(
        block_case("duration = 4\naccelerogram = 'quake.csv'", "friction = 0.52", dimension),
        settings);
    BOOST_TEST_REQUIRE(run.status == 0, run.output);
    BOOST_TEST(run.result("slide.median_displacement") == newmark_displacement(), tolerance(0.05));
  }
}

BOOST_AUTO_TEST_CASE(adhesion_holds_a_block_until_it_is_lost) {
  const std::string slide =
      "duration = 3\nweakening = [{ boundary = 'base', slip = 0, adhesion = 0 }]";
  for (const std::string& solver : slope_solvers) {
    const Run loose = run_text(block_case(slide, "friction = 0.3"), {solver});
    BOOST_TEST((loose.status == 1 && loose.says("does not stand")), loose.output);
    const Run run = run_text(block_case(slide, "friction = 0.3, adhesion = 4e5"), {solver});
    BOOST_TEST_REQUIRE(run.status == 0, run.output);
    BOOST_TEST(
        run.result("slope.base_normal_force") == 9.81 * run.result("slope.mass") * block_cosine,
        tolerance(0.01));
    const double acceleration = 9.81 * (block_sine - 0.3 * block_cosine);
    BOOST_TEST(run.result("slide.median_displacement") == acceleration * 9 / 2, tolerance(0.03));
  }
}

BOOST_AUTO_TEST_CASE(a_block_speeds_up_once_its_base_has_weakened) {
  const std::string slide =
      "duration = 6\nweakening = [{ boundary = 'base', slip = 0, friction = 0.3 },\n"
      "{ boundary = 'base', from_slip = 2, slip = 8, friction = 0 }]";
  for (const std::string& solver : slope_solvers) {
    const Run run = run_text(block_case(slide), {solver});
    BOOST_TEST_REQUIRE(run.status == 0, run.output);
    const double slip = run.result("slide.median_displacement");
    const double energy = 9.81 * (slip * block_sine - 0.3 * block_cosine * 5);
    BOOST_TEST(run.result("slide.peak_speed") == std::sqrt(2 * energy), tolerance(0.05));
    BOOST_TEST(run.result("slide.run_out") == slip * block_cosine, tolerance(0.01));
    BOOST_TEST(run.result("slide.drop") == slip * block_sine, tolerance(0.01));
    BOOST_TEST(run.says("still moves"));
  }
}

BOOST_AUTO_TEST_CASE(still_water_lifts_grains_as_archimedes_says) {
  const Run run = run_text(
      trough_case(
          "duration = 30\nwater_table = [[0, 0], [1, 0]]\nwater_height = 8\nwater_rate = 1"),
      {"solver=rigid"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("slope.solid_fraction") == 0.81, tolerance(0.03));
  BOOST_TEST(run.result("slide.failed") == 0);
  BOOST_TEST(run.result("slide.floor_normal_force") == 0.6 * 9.81 * run.result("slope.mass"),
             tolerance(0.01));
  BOOST_TEST(run.result("slide.duration") < 20);
}

BOOST_AUTO_TEST_CASE(a_window_takes_what_it_sweeps_and_resumes_exactly) {
  const std::string top =
      "duration = 30\nerosion_window = [[-3, 3], [0, 9]]\nerosion_path = [33, 0]\n"
      "erosion_speed = 10\nwaits = false";
  const Run skimmed = run_text(trough_case(top), {"solver=rigid"});
  BOOST_TEST_REQUIRE(skimmed.status == 0, skimmed.output);
  BOOST_TEST(skimmed.result("slide.eroded_mass") == skimmed.result("slope.mass") / 2,
             tolerance(0.08));
  const std::string foot =
      "duration = 40\nerosion_window = [[-3, 0], [0, 2]]\nerosion_path = [20, 0]\n"
      "water_boundary = 'floor'\nwater_height = 2\nwaits = false";
  const Run unbroken = run_text(trough_case(foot), {"solver=soft"});
  BOOST_TEST_REQUIRE(unbroken.status == 0, unbroken.output);
  BOOST_TEST(unbroken.result("slide.critical_erosion") < 8);
  expect_same_after_kills(*this, "case.toml", {"solver=soft"}, unbroken, {"slope", "slide"});
}

BOOST_AUTO_TEST_CASE(bad_slopes_are_refused_before_any_work) {
  write("bare.csv", "0,0.1\n0.01,0.2\n");
  const std::vector<std::pair<std::string, std::string>> slides{
      {"accelerogram = 'bare.csv'", "acceleration_unit"},
      {"water_height = 1", "water_boundary"},
      {"water_rate = 1", "goes with water_height"},
      {"erosion_window = [[0, 0], [0, 1]]", "enclose"},
      {"weakening = [{ boundary = 'base', slip = 1 }]", "adhesion"}};
  for (const auto& [keys, words] : slides)
    expect_refusal(run_text(block_case("duration = 1\n" + keys)), {words});
  const std::string floor = "boundaries = [{ name = 'a', points = [[0, 0], [30, 0]] }]\n";
  const std::vector<std::pair<std::string, std::string>> sections{
      {floor + "layers = [{ thickness = 4 }]", "surface"},
      {floor + "layers = [{ top = [[0, -1], [30, -1]] }]", "nowhere"},
      {floor + "layers = [{ top = [[0, 5], [15, -1], [30, 5]] }]", "one body"},
      {floor + "layers = [{ top = [[0, 5], [20, 5], [15, 3], [30, 5]] }]", "turns back"},
      {floor + "layers = [{ file = 'bare.csv' }]", "length_unit"}};
  for (const auto& [keys, words] : sections) expect_refusal(run_text(slope_case(2, keys)), {words});
}

BOOST_AUTO_TEST_CASE(the_landslide_stands_dry_and_fails_wet) {
  const Run run = run_shipped("landslide-2d", {"slope.radius=3.75 m", "slide.stop_at_onset=true"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("dry.failed") == 0);
  BOOST_TEST_REQUIRE(run.result("slide.failed") == 1);
  // The statics of the slab, 67.5 m thick on a base of 21° with a friction of 0.3. As it gives way,
  // the buttress bears what the friction on its weight, less the uplift, does not.
  const double height = run.result("slide.critical_water_height");
  const double weight = 9.81 * run.result("slope.mass");
  const double uplift = weight * (1000.0 / 2600) * height / 67.5;
  const double dip = 21 * std::numbers::pi / 180;
  const double thrust = weight * std::sin(dip) - 0.3 * (weight * std::cos(dip) - uplift);
  BOOST_TEST(run.result("slide.buttress_normal_force") == thrust, tolerance(0.05));
  // Rankine's wedge gives way at 16.4 ± 5 m. These discs are too coarse for its shear band, which
  // makes the toe stronger, so that bounds the height from below only.
  BOOST_TEST(height > 16.4 - 5);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
