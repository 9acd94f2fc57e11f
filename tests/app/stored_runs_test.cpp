// Files that earlier releases wrote. Never renew them: add a new one beside each.

#include <boost/test/unit_test.hpp>

#include "tests/app/harness.hpp"

namespace arenite::tests {

BOOST_FIXTURE_TEST_SUITE(stored_runs, Workspace)

// The specimen has bonds, platens and a membrane, and stays elastic, so any processor agrees.
BOOST_AUTO_TEST_CASE(a_stopped_run_of_format_1_ends_as_one_from_its_stored_specimen) {
  std::filesystem::copy(source_path("tests/data/stopped-run-1"), path() / "out",
                        std::filesystem::copy_options::recursive);
  const Run resumed =
      run(source_path("tests/data/stopped-run-1.toml"), {}, {"--out", "out", "--resume"});
  BOOST_TEST_REQUIRE(resumed.status == 0, resumed.output);
  BOOST_TEST(resumed.says("cement: finished earlier"));
  BOOST_TEST(resumed.says("triaxial: goes on from its checkpoint"));

  const Run fresh = run_text(R"(dimension = 2
    stage = [{kind = "load", file = "$DATA/stopped-run-1/results.h5"},
             {kind = "triaxial", axial_strain = "0.5 %", inertial_number = 2e-5, record_every = "0.05 %"}])");
  BOOST_TEST_REQUIRE(fresh.status == 0, fresh.output);
  for (const char* key : {"triaxial.peak_stress_ratio", "triaxial.volumetric_strain"}) {
    BOOST_TEST(resumed.result(key) == fresh.result(key), boost::test_tools::tolerance(0.01));
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
