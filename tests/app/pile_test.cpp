#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "tests/app/kills.hpp"

namespace arenite::tests {
namespace {

const Words small_pile_2d{"fill.grains=500", "fill.width=8 mm", "pile.lift_speed=4 cm/s",
                          "sweep.seeds=1"};
const Words small_pile_3d{"fill.grains=700", "fill.width=4 mm", "pile.lift_speed=3 cm/s",
                          "sweep.seeds=1"};

/// 200 grains in a box, and then these stages.
std::string sand_in_a_box(int dimension, const std::string& stages) {
  return "dimension = " + std::to_string(dimension) + R"(
[material]
law = "linear"
normal_stiffness = 20
density = 2650
friction = 0.4
rolling_friction = 0.1
[[stage]]
kind = "fill"
grains = 200
radius = "0.225 mm"
spread = 0.3
smooth_sides = true
tolerance = 0.1
width = )" +
         (dimension == 2 ? "0.006\n" : "0.0025\n") + stages;
}

const std::string wet_and_lift = R"([[stage]]
kind = "wet"
water_content = "0.5 %"
[[stage]]
kind = "pile"
lift_speed = 0.05
)";

}  // namespace

BOOST_FIXTURE_TEST_SUITE(pile, Workspace)

// A slowly made heap slopes at the friction of steady shear. The values and their ranges are those
// to which the suite rigid_cases holds discs and spheres in simple shear.
BOOST_AUTO_TEST_CASE(dry_sand_rests_at_its_critical_friction) {
  const auto slope = [&](const std::string& name, const Words& settings) {
    const Run run = run_shipped(name, settings);
    BOOST_TEST_REQUIRE(run.status == 0, run.output);
    return std::tan(run.result("repose.repose_angle") * std::numbers::pi / 180);
  };
  BOOST_CHECK_SMALL(slope("pile-dry-2d", {"fill.grains=1000", "fill.width=15 mm"}) - 0.3, 0.05);
  BOOST_CHECK_SMALL(
      slope("pile-dry-3d", {"fill.grains=2000", "fill.width=6.7 mm", "sweep.seeds=1"}) - 0.38,
      0.08);
}

BOOST_AUTO_TEST_CASE(wet_sand_heaps_up_steeper_than_dry_until_it_stands) {
  for (const auto& [ending, settings] :
       {std::pair("-2d", small_pile_2d), std::pair("-3d", small_pile_3d)}) {
    const Run dry = run_shipped(std::string("pile-dry") + ending, settings);
    Words wet_settings = settings;
    wet_settings.emplace_back(
        "sweep.points=[{wet.water_content=0, wet.surface_tension=0.072},"
        "{wet.water_content=0.005, wet.surface_tension=0.072},"
        "{wet.water_content=0.005, wet.surface_tension=0.002}]");
    const Run wet = run_shipped(std::string("pile-wet") + ending, wet_settings);
    BOOST_TEST_REQUIRE(dry.status == 0, dry.output);
    BOOST_TEST_REQUIRE(wet.status == 0, wet.output);
    BOOST_TEST(dry.result("repose.standing") == 0);
    BOOST_TEST(wet.result("repose.control_angle") == dry.result("repose.repose_angle"));
    BOOST_TEST(wet.result("repose.angle_gain") > 5);
    BOOST_TEST(wet.result("repose.repose_angle") < 60);
    BOOST_TEST(wet.result("repose.standing") == 1);
    // 2πRγ over the weight of radii that are uniform from 0.15 to 0.3 mm.
    const double water = 2 * 0.225e-3 * 0.072 / (4.0 / 3 * 1.2656e-11 * 2650 * 9.81);
    BOOST_CHECK_CLOSE(wet.result("repose.standing_bond_number"), water, 3);
    BOOST_CHECK_CLOSE(wet.result("repose.flowing_bond_number"), water / 36, 3);
  }
}

BOOST_AUTO_TEST_CASE(analyses_take_no_angle_from_a_standing_bed) {
  const Run run = run_text(sand_in_a_box(2, wet_and_lift + R"([sweep]
wet.water_content = [0, "0.5 %"]
[[analysis]]
kind = "repose"
[[analysis]]
kind = "mean"
results = ["pile.repose_angle", "pile.standing"]
)"));
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.says("the bed is standing"));
  BOOST_TEST(run.result("repose.standing") == 1);
  BOOST_TEST(!run.has("/results/repose/repose_angle"));
  BOOST_TEST(!run.has("/results/repose/angle_gain"));
  BOOST_TEST(run.result("mean.repose_angle_max") == run.result("repose.control_angle"));
  BOOST_TEST(run.result("mean.standing_change") == 1);
  BOOST_TEST(run.text("/run/warnings").find("1 of 2 members have no pile.repose_angle") !=
             std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_wide_dry_bed_keeps_its_height_and_yet_has_flowed) {
  const Run run = run_text(sand_in_a_box(2, wet_and_lift),
                           {"wet.water_content=0", "fill.grains=900", "fill.width=50 mm"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("pile.slump") < 0.1);
  BOOST_TEST(run.result("pile.standing") == 0);
  BOOST_TEST(run.result("pile.repose_angle") < 45);
}

BOOST_AUTO_TEST_CASE(a_bed_too_low_for_flanks_stands_only_if_it_holds_together) {
  const Run wet = run_text(sand_in_a_box(2, wet_and_lift), {"fill.grains=28"});
  BOOST_TEST_REQUIRE(wet.status == 0, wet.output);
  BOOST_TEST(!wet.has("/results/pile/flank_misfit"));
  BOOST_TEST(wet.result("pile.standing") == 1);
  const Run dry = run("case.toml", {"fill.grains=28", "wet.water_content=0"});
  BOOST_TEST(dry.result("pile.standing") == 0);
  BOOST_TEST(dry.says("too low"));
}

BOOST_AUTO_TEST_CASE(a_wet_block_stands_and_a_dry_one_slumps_under_both_solvers) {
  for (const int dimension : {2, 3}) {
    for (const std::string solver : {"solver=soft", "solver=rigid"}) {
      const Run wet = run_text(sand_in_a_box(dimension, wet_and_lift), {solver});
      BOOST_TEST_REQUIRE(wet.status == 0, wet.output);
      BOOST_TEST(wet.result("wet.water_content") == 0.005, boost::test_tools::tolerance(0.01));
      BOOST_TEST(wet.result("pile.standing") == 1);
      BOOST_TEST(wet.says("the bed is standing"));
      BOOST_TEST(wet.text("/results/pile").find("repose_angle") == std::string::npos);
      BOOST_TEST(wet.text("/results/pile").find("extreme_angle") == std::string::npos);
      BOOST_TEST(wet.result("pile.at_rest") == 1);
      const Run dry = run("case.toml", {solver, "wet.water_content=0"});
      BOOST_TEST_REQUIRE(dry.status == 0, dry.output);
      BOOST_TEST(dry.result("pile.bridges") == 0);
      BOOST_TEST(dry.result("pile.standing") == 0);
      BOOST_TEST(dry.result("pile.run_out") > 1.3 * wet.result("pile.run_out"));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_wet_lift_resumes_bit_for_bit) {
  for (const std::string solver : {"soft", "rigid"}) {
    const Words settings{"solver=" + solver, "pile.lift_speed=0.01"};
    const Run unbroken = run_text(sand_in_a_box(2, wet_and_lift), settings);
    BOOST_TEST_REQUIRE(unbroken.status == 0, unbroken.output);
    expect_same_after_kills(*this, "case.toml", settings, unbroken, {"pile"});
  }
}

BOOST_AUTO_TEST_CASE(too_much_water_warns_and_bad_input_is_refused) {
  const Run soaked = run_text(sand_in_a_box(2, "[[stage]]\nkind = 'wet'\nwater_content = 0.05"));
  BOOST_TEST((soaked.status == 0 && soaked.says("pendular range")), soaked.output);
  const Run damp = run("case.toml", {"wet.water_content=0.002"});
  BOOST_TEST((damp.status == 0 && !damp.says("pendular range")), damp.output);
  write("case.toml", sand_in_a_box(2, wet_and_lift));
  const std::vector<std::pair<Words, std::string>> faults{
      {{"wet.bridge_volume=1e-13"}, "water_content"},
      {{"wet.contact_angle=90"}, "contact_angle"},
      {{"wet.water_content=", "wet.bridge_volume=1 mL"}, "larger than a grain"},
      {{"material.contact_angle=120"}, "no bridges"},
      {{"fill.container=periodic"}, "walls all round"},
      {{"pile.table_radius=1 mm"}, "inside the container"}};
  for (const auto& [settings, words] : faults) {
    const Run refused = run("case.toml", settings);
    BOOST_TEST((refused.status == 2 && refused.says(words)), refused.output);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
