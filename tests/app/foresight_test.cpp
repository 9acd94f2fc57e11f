// What the check knows of the specimen: it refuses what the run would, and its advice works.

#include <boost/test/unit_test.hpp>

#include "tests/app/drills.hpp"
#include "tests/app/sand.hpp"

namespace arenite::tests {
namespace {

const std::string sand_box =
    "'fill', grains = 80, radius = '0.5 mm', spread = 0.2, width = '10 mm', gravity_scale = 100";
const std::string sand_bed = sand_box + ", container = 'periodic'";
const std::string sand_lid = "'press', stress = '50 kPa', tolerance = 0.01";
const std::string sand_cut = "'cut', pressure = '50 kPa', aspect_ratio = 1, tolerance = 0.01";
const std::string sand_glue =
    "'cement', law = 'glue', young_modulus = '100 MPa', radius = '0.1 mm', tensile_strength = 1";
const std::string short_test = "'triaxial', axial_strain = 0.002, tolerance = 0.01";
const std::string short_box_test =
    "'direct_shear', normal_stress = 5e4, shear_strain = 0.01, tolerance = 0.01";
const std::string short_shear =
    "'simple_shear', normal_stress = 1e5, shear_strain = 0.05, inertial_number = 0.01";
const std::string short_lift = "'pile', lift_speed = 0.5, longest_wait = 0.001";

struct Oversight {
  Words stages;
  std::string words;
  Words advised = {};  ///< the stages once the advice is followed
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(foresight, Workspace)

BOOST_AUTO_TEST_CASE(a_stage_that_cannot_take_the_specimen_is_refused_and_its_advice_works) {
  const std::string unconfined = short_test + ", confining_pressure = 0";
  const std::string no_lid = "'remove_wall', walls = 'lid'";
  const std::vector<Oversight> oversights{
      {{sand_box, short_test}, "\"press\"", {sand_box, sand_lid, short_test}},
      {{sand_bed, short_test}, "\"cut\"", {sand_bed, sand_cut, short_test}},
      {{dense_sand, sand_glue, unconfined},
       "\"cut\"",
       {dense_sand, sand_glue, sand_cut, unconfined}},
      {{dense_sand, sand_cut, unconfined},
       "\"cement\"",
       {dense_sand, sand_cut, sand_glue, unconfined}},
      {{dense_sand, short_test + ", stop_at_damage = 0.1"}, "\"cement\""},
      {{dense_sand, sand_cut, sand_glue, unconfined, short_test + ", confining_pressure = 1e5"},
       "must be 0"},
      {{dense_sand, short_box_test},
       "sides = \"walls\"",
       {dense_sand, sand_cut + ", sides = 'walls'", short_box_test}},
      {{sand_bed, short_box_test}, "`simple_shear`", {sand_bed, short_shear}},
      {{sand_box, short_box_test, short_box_test + ", split = 0.4"},
       "split already",
       {sand_box, short_box_test, short_box_test}},
      {{sand_box, short_shear}, "not periodic along x"},
      {{dense_sand, "'structure'", sand_cut, sand_lid}, "must lie in a container"},
      {{sand_box, sand_cut + ", sides = 'periodic'"}, "\"membrane\"", {sand_box, sand_cut}},
      {{sand_bed, "'cut', sides = 'periodic'"},
       "\"rough\"",
       {sand_bed, sand_cut + ", sides = 'periodic', platens = 'rough'"}},
      {{sand_bed, short_lift}, "upright walls all round"},
      {{sand_box, sand_lid, short_lift}, "`remove_wall`", {sand_box, sand_lid, no_lid, short_lift}},
      {{sand_box, sand_lid, "'pour', grains = 5, radius = '0.5 mm'"},
       "`remove_wall`",
       {sand_box, sand_lid, no_lid, "'pour', grains = 5, radius = '0.5 mm', gravity_scale = 100"}},
      {{dense_sand, "'tap', taps = 1"}, "no walls to tap"},
      {{dense_sand, "'slide', duration = 1"}, "under gravity"},
      {{sand_bed, "'relax', pressure = 1e5"}, "not periodic along y"},
      {{dense_sand, "'wall'", "'evolve', steps = 1, strain_rate = [0, 1]"}, "not periodic along y"},
      {{sand_box, "'tile', counts = [2, 1]"},
       "not periodic along x",
       {sand_bed, "'tile', counts = [2, 1]"}},
      {{sand_box, "'set_wall', walls = 'flor', velocity = [0, 1]"}, "floor, high_x, low_x"},
      {{sand_box, "'wall', name = 'floor'"}, "already"},
      {{dense_sand, sand_cut, "'remove_wall', walls = 'upper_platen'"}, "holds the membrane"},
      {{sand_bed, "'multiscale', size = [1, 1], axial_strain = 0.01"}, "\"pack\""},
      {{sand_bed, "'coupled_response', radius = 5"}, "\"pack\""}};
  for (const Oversight& oversight : oversights) {
    BOOST_TEST_INFO_SCOPE(oversight.stages.back());
    expect_refusal(run_text(sand_case(2, oversight.stages)), {oversight.words});
    if (oversight.advised.empty()) continue;
    const Run advised = run_text(sand_case(2, oversight.advised));
    BOOST_TEST(advised.status == 0, advised.output);
  }
}

BOOST_AUTO_TEST_CASE(a_stored_specimen_is_known_from_its_file) {
  const Run first = run_text(sand_case(2, {sand_box, sand_lid}));
  BOOST_TEST_REQUIRE(first.status == 0, first.output);
  const std::string load = "'load', file = '" + (first.folder / "results.h5").string() + "'";
  expect_refusal(run_text(sand_case(2, {load + ", stage = 'fill'", short_test})), {"no lid"});
  BOOST_TEST(run_text(sand_case(2, {load, short_test})).status == 0);
}

BOOST_AUTO_TEST_CASE(an_analysis_that_cannot_take_the_sweep_is_refused) {
  const std::string map = sand_case(2, {dense_sand}) + R"(
    [sweep]
    material.friction = [0.3, 0.6]
    material.rolling_friction = [0.02, 0.1]
    pack.pressure = ["100 kPa", "200 kPa"]
    [[analysis]]
    kind = "map"
    results = ["pack.solid_fraction"]
  )";
  expect_refusal(run_text(map), {"third swept key", "pack.pressure = "});
  expect_refusal(run_text(map + "where = { pack.pressure = '3 kPa' }"), {"no member"});
  write("held.toml", map + "where = { pack.pressure = '100 kPa' }");
  BOOST_TEST(command({"check", "held.toml"}).status == 0);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
