#include <boost/test/unit_test.hpp>

#include "tests/app/kills.hpp"

namespace arenite::tests {
namespace {

const std::string sheared_case = R"(dimension = 2
  material = {shear_modulus = "30 GPa", poisson_ratio = 0.2, density = 2500}
  stage = [{kind = "pack", grains = 200, radius = "0.1 mm", spread = 0.1, pressure = "10 MPa"},
           {kind = "tile", counts = [5, 4]},
           {kind = "evolve", steps = 400, strain_rate = ["free", 100], stress = ["10 MPa", "free"], random_velocity = 0.1},
           {kind = "structure"},
           {kind = "cut", tolerance = 0.01},
           {kind = "triaxial", axial_strain = 0.01, inertial_number = 0.002}])";

}  // namespace

BOOST_FIXTURE_TEST_SUITE(threads, Workspace)

BOOST_AUTO_TEST_CASE(results_are_the_same_bits_on_any_number) {
  const Run alone = run_text(sheared_case);
  BOOST_TEST_REQUIRE(alone.status == 0, alone.output);
  for (const int threads : {2, 3, 16}) {
    const Run run = run_text(sheared_case, {}, {"--threads", std::to_string(threads)});
    BOOST_TEST(run.number("/run/threads") == threads);
    BOOST_TEST(run.text("/results") == alone.text("/results"));
    for (const auto& curve : std::filesystem::directory_iterator(alone.folder / "curves")) {
      const bool same =
          file_bytes(run.folder / "curves" / curve.path().filename()) == file_bytes(curve);
      BOOST_TEST(same, curve.path());
    }
  }
}

BOOST_AUTO_TEST_CASE(and_after_kills_on_changing_numbers) {
  const Run unbroken = run_text(sheared_case);
  expect_same_after_kills(*this, "case.toml", {}, unbroken, {"cut", "triaxial"});
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
