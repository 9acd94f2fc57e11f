#include <boost/test/unit_test.hpp>

#include "tests/cases/harness.hpp"

namespace arenite::tests {

BOOST_FIXTURE_TEST_SUITE(threads, Workspace)

BOOST_AUTO_TEST_CASE(results_are_the_same_bits_on_any_number) {
  const std::string text = R"(dimension = 2
    material = {shear_modulus = "30 GPa", poisson_ratio = 0.2}
    stage = [{kind = "load", file = "$DATA/beads-2d-1000.data"},
             {kind = "tile", counts = [3, 2]},
             {kind = "structure"}])";
  const Run alone = run_text(text);
  BOOST_TEST_REQUIRE(alone.status == 0, alone.output);
  for (const int threads : {2, 3, 16}) {
    const Run run = run_text(text, {}, {"--threads", std::to_string(threads)});
    BOOST_TEST(run.number("/run/threads") == threads);
    BOOST_TEST(run.text("/results") == alone.text("/results"));
    for (const auto& curve : std::filesystem::directory_iterator(alone.folder / "curves")) {
      const bool same =
          file_bytes(run.folder / "curves" / curve.path().filename()) == file_bytes(curve);
      BOOST_TEST(same, curve.path());
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
