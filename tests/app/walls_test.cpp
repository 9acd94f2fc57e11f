// Walls, containers and the shear box, through the program.

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "tests/app/beads.hpp"
#include "tests/app/drills.hpp"
#include "tests/app/kills.hpp"

namespace arenite::tests {
namespace {

using boost::test_tools::tolerance;

std::string filling(const std::string& keys) {
  return "fill\ngrains = 200\nradius = '1 mm'\nspread = 0.2\nsizes = 'uniform'\n" + keys;
}

const std::string soft_pack =
    "pack\ngrains = 300\nradius = '1 mm'\nspread = 0.2\npressure = '20 kPa'\ntolerance = 1e-3";

/// Of the 200 beads of filling().
const double beads_weight = 200 * 9.81 * 2500 * 4.0 / 3 * std::numbers::pi * 1.04e-9;

/// An upturned pyramid without a base, 40 units wide and 20 high, with one facet of no area.
std::string funnel_stl() {
  const Words rim{"20 20 20", "-20 20 20", "-20 -20 20", "20 -20 20", "20 20 20", "20 20 20"};
  std::string text = "solid funnel\n";
  for (std::size_t k = 0; k + 1 < rim.size(); ++k) {
    text += "facet normal 0 0 0\nouter loop\nvertex 0 0 0\nvertex " + rim[k] + "\nvertex " +
            rim[k + 1] + "\nendloop\nendfacet\n";
  }
  return text + "endsolid\n";
}

const Words small_box{"fill.grains=300", "fill.width=[18 mm, 12 mm]", "press.tolerance=0.01",
                      "direct_shear.tolerance=0.01"};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(walls, Workspace)

BOOST_AUTO_TEST_CASE(a_mesh_carries_the_weight_until_it_is_removed) {
  write("funnel.stl", funnel_stl());
  const Run run = run_text(soft_beads(
      3,
      {filling(
           "container = 'none'\nlayers = 2\nregion = [['-8 mm', '-8 mm', '14 mm'], ['8 mm', '8 "
           "mm', '28 mm']]\n"
           "[[stage.wall]]\nname = 'funnel'\nshape = 'mesh'\nfile = 'funnel.stl'\nscale = '1 mm'"),
       "evolve\nsteps = 2000\nframes = 2", "remove_wall\nwalls = 'funnel'",
       "evolve\nduration = 0.02"}));
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("evolve.funnel_force_z") == -beads_weight, tolerance(0.02));
  BOOST_TEST(run.result("evolve_2.velocity_z") == -9.81 * 0.02, tolerance(0.01));
  BOOST_TEST(file_bytes(run.folder / "paraview/evolve.frames.xdmf").find("\"walls\"") !=
             std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_turning_drum_lifts_the_beads_against_their_weight) {
  const Run run = run_text(soft_beads(
      2,
      {filling(
           "container = 'none'\nlayers = 2\nregion = [['-24 mm', '-8 mm'], ['24 mm', '17 mm']]\n"
           "[[stage.wall]]\nname = 'drum'\nshape = 'cylinder'\npoint = [0, 0]\nradius = '30 mm'"),
       "set_wall\nwalls = 'drum'\nspin = '20 rpm'", "evolve\nduration = 0.25"}));
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  const double lever = -run.result("evolve.drum_torque_z") / beads_weight;
  BOOST_TEST((lever > 0.002 && lever < 0.015), lever);
  BOOST_TEST(run.result("evolve.energy_error") < 0.02);
}

BOOST_AUTO_TEST_CASE(each_control_brings_a_lid_to_its_load) {
  for (const std::string control :
       {"stress = '1 kPa'", "mass = 0.002\nforce = 0.04038", "force = 0.06\ngains = [0.3, 0, 0]"}) {
    const Run run = run_text(
        soft_beads(2, {filling("width = '30 mm'"),
                       "wall\nname = 'lid'\nnormal = [0, -1]\npoint = [0, '29 mm']\n" + control,
                       "evolve\nduration = 0.25\ndrag = 50"}));
    BOOST_TEST_REQUIRE(run.status == 0, run.output);
    BOOST_TEST(run.result("evolve.lid_force") == 0.06, tolerance(0.01));
  }
}

BOOST_AUTO_TEST_CASE(taps_and_a_lid_compact_a_bed) {
  const Run run = run_text(soft_beads(
      3, {filling("container = 'cylinder'\nwidth = '14 mm'"), "pour\ngrains = 50\nradius = '1 mm'",
          "tap\ntaps = 5\nfriction_share = 0.5", "press\nstress = ['5 kPa', '1 kPa']"}));
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("pour.grains") == 250);
  BOOST_TEST(run.result("tap.void_ratio") < run.result("pour.void_ratio"));
  BOOST_TEST(run.result("press.lid_force") == 1e3 * std::numbers::pi * 49e-6, tolerance(1e-3));
  BOOST_TEST(run.result("press.solid_fraction") == 1 / (1 + run.result("press.void_ratio")),
             tolerance(1e-9));
}

BOOST_AUTO_TEST_CASE(a_bed_is_compacted_to_a_set_void_ratio_or_refuses) {
  const std::string text =
      soft_beads(2, {filling("width = '30 mm'"), "press\nstress = '2 kPa'\nvoid_ratio = 0.26"});
  const Run run = run_text(text);
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("press.void_ratio") == 0.26, tolerance(0.02));
  BOOST_TEST(run.result("press.least_friction_share") < 1);
  const Run dense = run_text(text, {"press.void_ratio=0.1"});
  BOOST_TEST((dense.status == 1 && dense.says("out of reach")), dense.output);
}

BOOST_AUTO_TEST_CASE(walls_serve_as_the_sides_and_platens_of_a_triaxial_test) {
  const std::string test =
      "triaxial\naxial_strain = '6 %'\ninertial_number = 3e-3\nconfining_pressure = '20 "
      "kPa'\ntolerance = 1e-3";
  const std::string cut = "cut\nsides = 'walls'\naspect_ratio = 1\ntolerance = 1e-3";
  const Words by_hand{soft_pack,
                      "wall\nnormal = [1, 0]\nsmooth = true",
                      "wall\nnormal = [-1, 0]\nsmooth = true",
                      "wall\nshape = 'plate'\nsize = 0.1",
                      "wall\nnormal = [0, -1]",
                      test};
  for (const std::string& text : {soft_beads(2, by_hand), soft_beads(3, {soft_pack, cut, test})}) {
    const Run drained = run_text(text);
    BOOST_TEST_REQUIRE(drained.status == 0, drained.output);
    BOOST_TEST(drained.result("triaxial.peak_lateral_stress") == 2e4, tolerance(2e-3));
    BOOST_TEST(drained.result("triaxial.peak_stress_ratio") > 1.4);
    BOOST_TEST(drained.result("triaxial.energy_error") < 0.02);
    const Run undrained = run_text(text, {"triaxial.drainage=constant_volume"});
    BOOST_TEST(std::abs(undrained.result("triaxial.volumetric_strain")) < 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(the_shipped_shear_box_holds_its_stress_and_dilates) {
  Words settings = small_box;
  settings.emplace_back("direct_shear.inertial_number=0.008");
  const Run run = run_shipped("direct-shear", settings);
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("direct_shear.normal_stress_error") < 1e-6);
  BOOST_TEST(run.result("direct_shear.peak_stress_ratio") > 0.4);
  BOOST_TEST(run.result("direct_shear.dilation") > 0);
  BOOST_TEST(run.result("direct_shear.energy_error") < 0.01);
  BOOST_TEST(run.result("direct_shear.void_ratio") == run.result("press.void_ratio"),
             tolerance(0.002));
}

BOOST_AUTO_TEST_CASE(the_shipped_tapped_bed_loses_the_stress_of_the_centrifuge) {
  const Run run = run_shipped(
      "direct-shear-tapped",
      {"fill.grains=300", "fill.width=[18 mm, 12 mm]", "tap.taps=2", "direct_shear.tolerance=0.01",
       "direct_shear.inertial_number=0.008", "direct_shear.shear_strain=0.05"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  // Its own weight gives some 200 Pa, and the centrifuge ten thousand times as much.
  BOOST_TEST(run.result("fill.pressure") < 2e3);
  BOOST_TEST(run.result("tap.pressure") < 2e3);
  BOOST_TEST(run.result("direct_shear.normal_stress_error") < 1e-6);
}

BOOST_AUTO_TEST_CASE(rigid_grains_are_filled_tapped_and_sheared_by_the_same_stages) {
  const Run run =
      run_text(soft_beads(2, {filling("width = '40 mm'"), "tap\ntaps = 1",
                              "direct_shear\nnormal_stress = '5 kPa'\nshear_strain = 0.1"}),
               {"solver=rigid"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("direct_shear.normal_stress_error") < 0.01);
  BOOST_TEST(run.result("direct_shear.peak_stress_ratio") > 0.2);
}

BOOST_AUTO_TEST_CASE(the_shipped_envelope_passes_among_its_tests) {
  Words settings = small_box;
  settings.insert(settings.end(), {"direct_shear.shear_strain=0.05",
                                   "sweep.direct_shear.normal_stress=[1e5, 4e5]"});
  const Run run = run_shipped("direct-shear-envelope", settings);
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  const auto strength = [&](const std::string& member) {
    return run.number("/members/" + member + "/results/direct_shear/peak_shear_stress");
  };
  BOOST_TEST(std::tan(run.result("shear_envelope.friction_angle_peak") * std::numbers::pi / 180) ==
                 (strength("1") - strength("0")) / 3e5,
             tolerance(1e-9));
}

BOOST_AUTO_TEST_CASE(density_scaling_only_changes_the_clock_and_other_lids_miss) {
  const std::string text = soft_beads(
      2,
      {filling("width = '40 mm'"),
       "direct_shear\nnormal_stress = '5 kPa'\nshear_strain = 0.1\nspeed = 0.04\ngap = '0.2 mm'",
       "direct_shear\nname = 'back'\nnormal_stress = '5 kPa'\nshear_strain = -0.1\nspeed = 0.04"});
  const Run plain = run_text(text);
  BOOST_TEST_REQUIRE(plain.status == 0, plain.output);
  BOOST_TEST(plain.result("back.peak_stress_ratio") > 0.1);
  // A power of 4 scales every number exactly, but for the gravity that sets the step.
  const Run scaled =
      run_text(text, {"direct_shear.density_scale=1048576", "direct_shear.speed=3.90625e-5"});
  for (const std::string key : {"inertial_number", "peak_stress_ratio", "dilation"})
    BOOST_TEST(scaled.result("direct_shear." + key) == plain.result("direct_shear." + key),
               tolerance(0.02));
  for (const Words& lid : {Words{"direct_shear.lid=weight"},
                           Words{"direct_shear.lid=pid", "direct_shear.gains=[1, 0, 0]"}})
    BOOST_TEST(run_text(text, lid).result("direct_shear.normal_stress_error") > 1e-3);
  const Run joined = run_text(text, {"direct_shear.lid_holds_frame=true"});
  BOOST_TEST(joined.result("direct_shear.peak_plane_ratio") ==
                 joined.result("direct_shear.peak_stress_ratio"),
             tolerance(1e-9));
}

BOOST_AUTO_TEST_CASE(a_round_shear_box_is_the_same_after_kills_on_any_threads) {
  const Run unbroken =
      run_text(soft_beads(3, {"fill\ngrains = 1250\nradius = '1 mm'\ncontainer = 'cylinder'\nwidth "
                              "= '28 mm'\ngravity_scale = 10\nlayers = 2",
                              "tap\ntaps = 1\ngravity_scale = 10",
                              "direct_shear\nnormal_stress = '20 kPa'\nshear_strain = "
                              "0.1\ninertial_number = 0.003\ntolerance = 0.01"}));
  BOOST_TEST_REQUIRE(unbroken.status == 0, unbroken.output);
  expect_same_after_kills(*this, "case.toml", {}, unbroken, {"fill", "tap", "direct_shear"});
}

BOOST_AUTO_TEST_CASE(bad_walls_are_refused_before_any_work) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"wall\nradius = 1", "does not apply to a plane"},
      {"wall\nshape = 'mesh'", "only in 3D"},
      {"wall\nshape = 'plate'", "is needed for a plate"},
      {"wall\nshape = 'polyline'\npoints = [[0, 0], [0, 0]]", "0 m wide"},
      {"wall\nshape = 'box'\nopen = ['top', 'bottom', 'low_x', 'high_x']", "leaves no face"},
      {"wall\ncontrol = 'weight'", "mass"},
      {"wall\ncontrol = 'pid'\nforce = 1", "gains"},
      {"wall\nforce = -1", "above 0"},
      {"wall\namplitude = [0, 1]", "frequency"},
      {"wall\ntimes = [1, 1]\nvelocities = [[0, 0], [0, 1]]", "must rise"},
      {"remove_wall\nwalls = 'lid'", "no earlier stage"},
      {filling("width = '1 mm'"), "at least"},
      {"direct_shear\nnormal_stress = 1e5\nshear_strain = 0.1\nlid = 'pid'", "gains"}};
  for (const auto& [stage, words] : faults)
    expect_refusal(run_text(soft_beads(2, {soft_pack, stage})), {words});
  const Run cutting =
      run_text(soft_beads(2, {soft_pack, "wall\nshape = 'cylinder'\nradius = '10 mm'"}));
  BOOST_TEST((cutting.status == 2 && cutting.says("remove_grains")), cutting.output);
  const Run cleared = run("case.toml", {"wall.remove_grains=outside"});
  BOOST_TEST(300 - cleared.result("wall.removed_grains") == 0.85 * 81 / 1.04, tolerance(0.2));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
