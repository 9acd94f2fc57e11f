#include <boost/test/unit_test.hpp>
#include <cmath>

#include "tests/app/harness.hpp"

namespace arenite::tests {
namespace {

const std::string law_user_case = R"(
  dimension = 3
  [[stage]]
  kind = "continuum"
  damage_law = "$DATA/format-1.law"
  shape = "box"
  size = "5 mm"
  cells = 2
  axial_strain = "2 %"
  platens = "smooth"
  confining_pressure = "6 MPa"
  scatter = 0
  steps = 100
)";

/// The shipped case with four small tests, and a small direct one.
const Words small_upscaling = {"sweep.pack.grains=[125]",
                               "sweep.triaxial.confining_pressure=[5e6, 3e7]",
                               "sweep.seeds=2",
                               "triaxial.strain_rate=4000",
                               "triaxial.break_tolerance=0.2",
                               "sweep.held_out.1.pack.grains=600",
                               "sweep.held_out.1.triaxial.strain_rate=4000",
                               "prediction.cells=1",
                               "prediction.realisations=1",
                               "prediction.steps=25",
                               "core.cells=1",
                               "core.check_cells=0",
                               "core.steps=30",
                               "core.tolerance=1e-3",
                               "core.realisations=3"};

double peak_deviator_of(const Run& run, int member) {
  const std::string test = "/members/" + std::to_string(member) + "/results/triaxial/";
  return run.number(test + "peak_stress") - run.number(test + "peak_lateral_stress");
}

/// Mohr and Coulomb's line at 15 MPa, through two tests at 5 MPa and the next two at 30 MPa.
double strength_between_tests(const Run& run, int first) {
  return 0.6 * (peak_deviator_of(run, first) + peak_deviator_of(run, first + 1)) / 2 +
         0.4 * (peak_deviator_of(run, first + 2) + peak_deviator_of(run, first + 3)) / 2;
}

/// A cylinder of a few hundred grains is weaker than the periodic packings: over 16 runs, the law
/// is 0.18 ± 0.12 too strong for it. Only the shipped case is large enough to show the law's
/// accuracy.
constexpr double allowed_peak_error = 0.5;

}  // namespace

BOOST_FIXTURE_TEST_SUITE(upscaling, Workspace)

BOOST_AUTO_TEST_CASE(a_law_of_the_first_format_gives_the_strength_between_its_pressures) {
  const Run run = run_text(law_user_case);
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("continuum.peak_deviator_stress") == 25e6,
             boost::test_tools::tolerance(0.01));
  BOOST_TEST(run.result("continuum.equivalent_grains") == 125);
  BOOST_TEST(run.result("continuum.softened_fraction") == 1, boost::test_tools::tolerance(1e-9));
  BOOST_TEST(run.count("/run/warnings") == 0U);
}

BOOST_AUTO_TEST_CASE(the_seed_picks_the_field_and_limits_are_told) {
  const auto peak = [&](const char* seed) {
    return run_text(law_user_case, {"continuum.scatter=", seed}).result("continuum.peak_stress");
  };
  BOOST_TEST(peak("seed=1") == peak("seed=1"));
  BOOST_TEST(peak("seed=1") != peak("seed=2"));
  BOOST_TEST(run_text(law_user_case, {"continuum.size=0.1"}).says("cannot resolve"));
  BOOST_TEST(
      run_text(law_user_case, {"continuum.confining_pressure=2e7", "continuum.axial_strain=0.04"})
          .says("extrapolated"));
}

BOOST_AUTO_TEST_CASE(faulty_laws_name_their_line_and_cause) {
  const std::string good = file_bytes(source_path("tests/data/format-1.law"));
  for (const auto& [from, to, cause] : std::vector<std::array<std::string, 3>>{
           {"arenite_damage_law 1", "ITEM: TIMESTEP", "bad.law:2: this is no damage law"},
           {"arenite_damage_law 1", "arenite_damage_law 2", "bad.law:2: the format is 2"},
           {"dimension          3", "dimension 2", "cannot serve in 3D"},
           {"internal_length ", "internal_lenght ", "bad.law:5: expected \"internal_length\""},
           {"0.05", "5 %", "bad.law:7: scatter takes one number"},
           {"0.05", "nan", "bad.law:7: scatter is"},
           {"0.02  ", "0.005 ", "bad.law:14: the shear strain must"},
           {"8e8", "", "bad.law:14: a row holds"},
           {"0.022", "0.5", "bad.law:15: the dilation"},
           {"11e6", "1e5", "bad.law:17: the pressures must rise"},
           {"end", "", "stops before its \"end\""}}) {
    std::string text = good;
    write("bad.law", text.replace(text.find(from), from.size(), to));
    const Run run = run_text(law_user_case, {"continuum.damage_law=bad.law"});
    BOOST_TEST(run.status == 2);
    BOOST_TEST(run.says(cause), run.output);
  }
}

BOOST_AUTO_TEST_CASE(keys_that_clash_are_refused_before_any_work) {
  BOOST_TEST(run_text(law_user_case, {"continuum.cohesion=1e6"}).status == 2);
  BOOST_TEST(run_text(law_user_case, {"continuum.damage_law="}).says("goes with damage_law"));
  for (const auto& [setting, cause] :
       std::vector<std::array<std::string, 2>>{{"prediction.held_out=2", "the sweep has 1"},
                                               {"prediction.width=1", "beside held_out"},
                                               {"core.height=", "needs held_out or height"},
                                               {"core.check_cells=4", "must differ from cells"},
                                               {"core.cells=900", "of memory"}}) {
    const Run refused = run_shipped("damage-upscaling", {setting});
    BOOST_TEST((refused.status == 2 && refused.says(cause)), refused.output);
  }
}

BOOST_AUTO_TEST_CASE(small_packings_predict_a_larger_one_that_the_law_never_sees) {
  const Run run = run_shipped("damage-upscaling", small_upscaling, {"--out", "out"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("damage_law.tests") == 4);
  BOOST_TEST(run.result("damage_law.most_grains") == 125);
  BOOST_TEST(run.result("damage_law.stiffness_loss_at_peak") > 0.1);
  BOOST_TEST(run.result("prediction.direct_grains") > 250);
  BOOST_TEST(run.result("prediction.peak_error") < allowed_peak_error);
  BOOST_TEST(run.result("prediction.direct_strength") == peak_deviator_of(run, 4),
             boost::test_tools::tolerance(0.01));
  // The core is strained evenly, so it has the strength of the tests themselves.
  BOOST_TEST(run.result("core.strength_mean") == strength_between_tests(run, 0),
             boost::test_tools::tolerance(0.03));
  BOOST_TEST(run.result("prediction.mesh_sensitivity") < 0.1);
  BOOST_TEST(run.result("core.equivalent_grains") == 3e7, boost::test_tools::tolerance(0.1));
  BOOST_TEST(run.result("core.strength_spread") > 0);
  BOOST_TEST(run.result("core.strength_spread") < run.result("damage_law.scatter"));

  const Run again = run_shipped("damage-upscaling", small_upscaling,
                                {"--out", "out", "--resume", "--threads", "2"});
  BOOST_TEST(again.text("/results") == run.text("/results"));
  const Run reuse =
      run_text(law_user_case,
               {"continuum.damage_law=out/damage_law.law", "continuum.confining_pressure=15 MPa",
                "continuum.size=0.5 mm", "continuum.axial_strain=0.06"});
  BOOST_TEST(reuse.result("continuum.peak_deviator_stress") == run.result("core.strength_mean"),
             boost::test_tools::tolerance(0.03));
}

BOOST_AUTO_TEST_CASE(grains_in_a_plane_give_a_law_too) {
  Words settings = small_upscaling;
  settings.insert(settings.end(),
                  {"dimension=2", "pack.spread=0.1", "sweep.pack.grains=[60, 150]",
                   "sweep.held_out.1.pack.shape=[1, 2.1]", "prediction.cells=3", "core.cells=4"});
  const Run run = run_shipped("damage-upscaling", settings);
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("damage_law.tests") == 8);
  BOOST_TEST(run.result("prediction.peak_error") < allowed_peak_error);
  const Run even =
      run_text(law_user_case,
               {"dimension=2", "continuum.damage_law=" + (run.folder / "damage_law.law").string(),
                "continuum.confining_pressure=15 MPa", "continuum.size=0.5 mm",
                "continuum.axial_strain=0.06"});
  BOOST_TEST(even.result("continuum.peak_deviator_stress") == strength_between_tests(run, 4),
             boost::test_tools::tolerance(0.03));
  BOOST_TEST(run.result("core.equivalent_grains") == 1.35e5, boost::test_tools::tolerance(0.1));
}

BOOST_AUTO_TEST_CASE(a_borehole_breaks_out_only_under_enough_load) {
  const Run run = run_shipped("damage-borehole-2d", {"continuum.steps=25"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.text("/expectations/0/met") == "true");
  const Run light = run_shipped("damage-borehole-2d", {"continuum.steps=25", "continuum.path=0.1"});
  BOOST_TEST(light.result("continuum.largest_damage") < 0.01);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
