#include <array>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <sstream>

#include "tests/app/harness.hpp"

namespace arenite::tests {
namespace {

std::string quartz_case(const std::string& packing, const std::string& test) {
  return R"(dimension = 3
    material = {shear_modulus = "30 GPa", poisson_ratio = 0.15, density = 2650, friction = 0.5, rolling_friction = 0.05}
    stage = [{kind = "pack", grains = 600, radius = "0.07 mm", spread = 0.35, sizes = "by_volume", tolerance = 1e-3, )" +
         packing + "}, {name = 'test', kind = " + test + "}]";
}

/// One specimen, tested in both ways.
struct BothWays {
  BothWays(Workspace& workspace, const std::string& text)
      : scaled(workspace.run_text(text)),
        dynamic(workspace.run_text(text, {"test.stepping=dynamic"})) {
    BOOST_TEST_REQUIRE(scaled.status == 0, scaled.output);
    BOOST_TEST_REQUIRE(dynamic.status == 0, dynamic.output);
    BOOST_TEST((scaled.says("quasi-static") && !dynamic.has("/results/test/unbalance")));
  }

  [[nodiscard]] double gap(const std::string& key) const {
    return std::abs(scaled.result("test." + key) - dynamic.result("test." + key));
  }
  [[nodiscard]] double ratio(const std::string& key) const {
    return scaled.result("test." + key) / dynamic.result("test." + key);
  }

  Run scaled;
  Run dynamic;
};

double largest_deviator(const Run& run) {
  std::istringstream rows(file_bytes(run.folder / "curves/test.curve.csv"));
  std::string row;
  std::getline(rows, row);
  double largest = 0;
  while (std::getline(rows, row)) {
    std::istringstream cells(row);
    std::array<double, 3> first{};  // the strain, and the axial and lateral stress
    for (double& value : first) cells >> value, cells.ignore();
    largest = std::max(largest, first[1] - first[2]);
  }
  return largest;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(quasi_static, Workspace)

BOOST_AUTO_TEST_CASE(dense_sand_is_as_strong_as_with_true_masses) {
  const BothWays runs(*this, quartz_case("pressure = 1e6", "'triaxial', axial_strain = 0.04"));
  BOOST_TEST(runs.gap("friction_angle_peak") < 0.8);
  BOOST_TEST(runs.gap("volumetric_strain") < 0.002);
  BOOST_TEST(runs.ratio("steps") < 0.15);
  BOOST_TEST(runs.scaled.result("test.unbalance") < 0.05);
  BOOST_TEST(runs.scaled.result("test.energy_error") < 0.01);
}

BOOST_AUTO_TEST_CASE(undrained_loose_sand_keeps_its_peak_until_asked_to_go_slower) {
  const std::string text =
      quartz_case("pressure = 1e5, friction = true",
                  "'triaxial', axial_strain = 0.003, drainage = 'constant_volume'");
  double scaled = 0;
  double dynamic = 0;
  for (const char* seed : {"seed = 1\n", "seed = 2\n", "seed = 3\n", "seed = 4\n"}) {
    const BothWays runs(*this, seed + text);
    scaled += largest_deviator(runs.scaled) / 4;
    dynamic += largest_deviator(runs.dynamic) / 4;
    BOOST_TEST(runs.scaled.says("may depend on the rate"), runs.scaled.output);
  }
  BOOST_TEST(scaled == dynamic, boost::test_tools::tolerance(0.05));
  BOOST_TEST(largest_deviator(run_text(text, {"test.unbalance=0.02"})) <
             0.6 * largest_deviator(run_text(text)));
}

BOOST_AUTO_TEST_CASE(a_stress_path_holds_its_stresses) {
  const BothWays runs(
      *this, quartz_case("pressure = 2e6",
                         "'stress_path', axial_strain = 0.02, b = 0.5, hold = ['mean_stress']"));
  BOOST_TEST(runs.gap("friction_angle_peak") < 0.8);
  BOOST_TEST(runs.scaled.result("test.mean_stress_error") < 0.02);
  BOOST_TEST(runs.ratio("steps") < 0.3);
}

BOOST_AUTO_TEST_CASE(simple_shear_keeps_its_rate_and_its_strength) {
  const BothWays runs(*this, quartz_case("pressure = 1e7",
                                         "'simple_shear', normal_stress = 1e7, shear_strain = 1"));
  BOOST_TEST(runs.ratio("shear_rate") == 1);
  // So few grains scatter by 4 %.
  BOOST_TEST(std::abs(runs.ratio("friction_critical") - 1) < 0.12);
  BOOST_TEST(runs.ratio("steps") < 0.3);
}

BOOST_AUTO_TEST_CASE(a_set_rate_means_true_masses_unless_the_case_says_otherwise) {
  const std::string text =
      quartz_case("pressure = 1e7", "'triaxial', axial_strain = 0.005, inertial_number = 2e-3");
  const Run dynamic = run_text(text);
  const Run scaled = run_text(text, {"test.stepping=quasi_static"});
  BOOST_TEST(!dynamic.has("/results/test/unbalance"));
  BOOST_TEST(scaled.result("test.step_gain") > 2);
  BOOST_TEST(scaled.result("test.strain_rate") == dynamic.result("test.strain_rate"));
  for (const auto& [setting, words] : std::vector<std::pair<std::string, std::string>>{
           {"test.unbalance=0.01", "cannot go with inertial_number"},
           {"test.stepping=fast", "quasi_static"}}) {
    const Run run = run_text(text, {setting});
    BOOST_TEST((run.status == 2 && run.says(words)), setting + ": " + run.output);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
