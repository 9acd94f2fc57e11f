// Liquefaction, controls that are lost, true sizes, and the figures of a stage that fails.

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "app/runner/analysis.hpp"
#include "io/results/results_file.hpp"
#include "tests/app/drills.hpp"
#include "tests/app/sand.hpp"

namespace arenite::tests {
namespace {

const std::string undrained_test = "'triaxial', drainage = 'constant_volume', ";
const std::string stress_cycles =
    undrained_test +
    "path = [{deviator_stress = '9 kPa'}, {deviator_stress = '-9 kPa'}], cycles = 50";

postproc::Record stored_record(const Run& run, const std::string& stage) {
  return io::load_record(run.folder / "results.h5", stage);
}

std::vector<double> triaxial_column(const Run& run, const std::string& name) {
  return app::find_column(stored_record(run, "triaxial").tables.at(0), name).values;
}

bool draws(const postproc::Record& record, const std::string& x, const std::string& y) {
  for (const postproc::Figure& figure : record.figures) {
    for (const postproc::Panel& panel : figure.panels) {
      for (const postproc::Layer& layer : panel.layers) {
        if (layer.columns == std::map<std::string, std::string>{{"x", x}, {"y", y}}) return true;
      }
    }
  }
  return false;
}

/// The percentage that follows these words, as a share.
double share_after(const Run& run, const std::string& words) {
  BOOST_TEST_REQUIRE(run.says(words), run.output);
  return std::stod(run.output.substr(run.output.find(words) + words.size())) / 100;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(laboratory_tests, Workspace)

BOOST_AUTO_TEST_CASE(loose_sand_liquefies_sooner_under_larger_cycles_and_dense_sand_does_not) {
  const Run loose = run_text(sand_case(3, {loose_sand, stress_cycles}));
  BOOST_TEST_REQUIRE(loose.status == 0, loose.output);
  const double cycles = loose.result("triaxial.cycles_to_liquefaction");
  BOOST_TEST(cycles == std::ceil(triaxial_column(loose, "branch").back() / 2));
  BOOST_TEST(triaxial_column(loose, "mean_stress").back() < 5.5e3);
  BOOST_TEST(loose.result("triaxial.pore_pressure_ratio") ==
             1 - triaxial_column(loose, "lateral_stress").back() /
                     loose.result("triaxial.confining_pressure"));
  const postproc::Record record = stored_record(loose, "triaxial");
  BOOST_TEST(draws(record, "mean_stress", "deviator_stress"));
  BOOST_TEST(draws(record, "cycles", "pore_pressure_ratio"));
  BOOST_TEST(!draws(record, "axial_strain", "volumetric_strain"));

  const Run harder = run("case.toml", {"triaxial.path.1.deviator_stress=15 kPa",
                                       "triaxial.path.2.deviator_stress=-15 kPa"});
  BOOST_TEST(harder.result("triaxial.cycles_to_liquefaction") < cycles);
  const Run by_strain = run("case.toml", {"triaxial.liquefaction_amplitude=0.2 %"});
  BOOST_TEST(by_strain.says("double amplitude had reached 0.2 %"), by_strain.output);
  const Run dense = run(
      "case.toml", {"pack.friction=false", "triaxial.cycles=5", "triaxial.inertial_number=2e-4"});
  BOOST_TEST(dense.result("triaxial.liquefied") == 0);
  BOOST_TEST(!dense.has("/results/triaxial/cycles_to_liquefaction"));
  BOOST_TEST(!dense.says("not held"), dense.output);
}

BOOST_AUTO_TEST_CASE(a_membrane_says_from_when_it_lost_the_volume_and_walls_keep_it) {
  const Run run =
      run_text(sand_case(3, {loose_sand + ", shape = [1, 1, 2]", "'cut', tolerance = 1e-3",
                             undrained_test + "axial_strain = 0.02"}),
               {"pack.grains=1000"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("triaxial.liquefied") == 1);
  BOOST_TEST(run.result("triaxial.axial_strain") == 0.02, boost::test_tools::tolerance(1e-6));
  const double from = share_after(run, "the volume was not held from an axial strain of ");
  const std::vector<double> strain = triaxial_column(run, "axial_strain");
  const std::vector<double> volume = triaxial_column(run, "volumetric_strain");
  const std::size_t row = std::ranges::lower_bound(strain, 0.995 * from) - strain.begin();
  BOOST_TEST(std::abs(volume.at(row + 1)) > 1e-3);
  BOOST_TEST(std::abs(volume.at(row - 1)) < 1e-3);
  const Run walled = this->run("case.toml", {"cut.sides=walls"});
  BOOST_TEST(std::abs(walled.result("triaxial.volumetric_strain")) < 1e-6);
  BOOST_TEST(!walled.says("not held"), walled.output);
}

BOOST_AUTO_TEST_CASE(each_test_warns_of_a_stress_that_it_loses_and_only_then) {
  const std::string box = "'cut', sides = 'walls', aspect_ratio = 1, tolerance = 0.01";
  const std::string box_test =
      "'direct_shear', normal_stress = 1e5, shear_strain = 0.05, tolerance = 0.01";
  const std::vector<std::pair<Words, Words>> tests{
      {{dense_sand, "'triaxial', axial_strain = 0.05"}, {"triaxial.inertial_number=0.1"}},
      {{dense_sand, box, box_test}, {"direct_shear.lid=weight"}},
      {{dense_sand, "'simple_shear', normal_stress = 1e5, shear_strain = 0.5"},
       {"simple_shear.inertial_number=0.5", "simple_shear.shear_strain=5"}}};
  for (const auto& [stages, settings] : tests) {
    const Run calm = run_text(sand_case(2, stages));
    BOOST_TEST((calm.status == 0 && !calm.says("not held")), calm.output);
    const Run rough = run("case.toml", settings);
    BOOST_TEST(rough.says("stress was not held from a"), rough.output);
  }
}

BOOST_AUTO_TEST_CASE(an_unconfined_cylinder_keeps_its_diameter_and_has_no_volume) {
  const std::string crush = "'triaxial', confining_pressure = 0, axial_strain = 0.002";
  const Run run = run_text(sand_case(
      3,
      {dense_sand, "'cut', width = '1.6 mm', tolerance = 0.01",
       "'cement', law = 'glue', young_modulus = '1 GPa', radius = '0.1 mm', tensile_strength = 1",
       crush, crush}));
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  for (const std::string test : {"triaxial", "triaxial_2"}) {
    const double width = run.result(test + ".width");
    BOOST_CHECK_CLOSE(width, run.result("cut.width"), 1);
    BOOST_CHECK_CLOSE(run.result(test + ".peak_force") / (std::numbers::pi / 4 * width * width),
                      run.result(test + ".peak_stress"), 1e-6);
    BOOST_TEST(!run.has("/results/" + test + "/volumetric_strain"));
    BOOST_TEST(!run.has("/results/" + test + "/largest_contraction"));
  }
  BOOST_TEST(std::isnan(triaxial_column(run, "volumetric_strain").back()));
}

BOOST_AUTO_TEST_CASE(a_drained_specimen_that_cannot_bear_its_target_fails_and_is_drawn) {
  const Run run = run_text(sand_case(
      2, {dense_sand, "'triaxial', path = [{deviator_stress = '1 MPa'}], inertial_number = 2e-3"}));
  BOOST_TEST((run.status == 1 && run.says("flows")), run.output);
  BOOST_TEST(!run.has("/results/triaxial/liquefied"));
  BOOST_TEST(draws(stored_record(run, "triaxial"), "axial_strain", "stress_ratio"));
}

BOOST_FIXTURE_TEST_CASE(any_stage_that_fails_draws_its_curves, Drill) {
  const Run run = run_text(walk_case, {"walk_2.fail_at=4"});
  const postproc::Record record = stored_record(run, "walk_2");
  const std::vector<postproc::Column>& columns = record.tables.at(0).columns;
  BOOST_TEST(draws(record, columns.at(0).name, columns.at(1).name));
}

BOOST_AUTO_TEST_CASE(a_map_keeps_the_swept_values_on_its_axes) {
  const Run run = run_text(sand_case(2, {dense_sand}) + R"(
    [sweep]
    material.friction = [0.3, 0.6]
    material.rolling_friction = [0.02, 0.06]
    [[analysis]]
    kind = "map"
    results = ["pack.solid_fraction"])");
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  const postproc::Map map = stored_record(run, "map").maps.at(0);
  BOOST_TEST(map.x == std::vector({0.3, 0.6}));
  BOOST_TEST(map.y == std::vector({0.02, 0.06}));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
