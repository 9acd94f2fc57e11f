#include <boost/test/unit_test.hpp>
#include <cmath>

#include "tests/app/harness.hpp"

namespace arenite::tests {
namespace {

const std::string tube_case = R"(dimension = 3
  material = {shear_modulus = "30 GPa", poisson_ratio = 0.2, density = 2500, friction = 0.3, restitution = 0.5}
  stage = [{kind = "load", file = "$DATA/beads-3d-1000.data"},
           {kind = "cut", width = "2.8 mm", height = "1.2 mm", bore_ratio = 0.4, tolerance = 0.01},
           {kind = "triaxial", axial_strain = [0.01, 0.005], inertial_number = 0.003}])";

}  // namespace

BOOST_FIXTURE_TEST_SUITE(triaxial, Workspace)

BOOST_AUTO_TEST_CASE(a_small_biaxial_test) {
  const Run run = run_shipped("biaxial-2d", {"pack.grains=1200", "triaxial.inertial_number=4e-4"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(std::abs(run.result("triaxial.peak_stress_ratio") - 2.25) < 0.35);
  BOOST_TEST(run.result("triaxial.largest_contraction") > 0.001);
  BOOST_TEST(run.result("triaxial.volumetric_strain") < 0);
  BOOST_TEST(run.result("triaxial.coordination_end") < run.result("cut.coordination") - 0.3);
  // So small a core is off by 0.04 ± 0.02 from seed to seed.
  BOOST_TEST(run.result("triaxial.confinement_error") < 0.12);
  BOOST_TEST(run.result("triaxial.escaped_grains") == 0);
  BOOST_TEST(run.result("triaxial.energy_error") < 0.005);
  const std::string frames = file_bytes(run.folder / "paraview/triaxial.frames.xdmf");
  BOOST_TEST(frames.find("membrane") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_small_cylinder_is_about_as_strong_as_the_periodic_cell) {
  const Run run =
      run_shipped("triaxial-3d", {"pack.grains=1200", "pack.tolerance=0.01",
                                  "triaxial.axial_strain=0.04", "triaxial.inertial_number=0.002"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(std::abs(run.result("sides.friction_angle_peak_change")) < 5);
  BOOST_TEST(run.number("/members/0/results/triaxial/confinement_error") < 0.01);
  BOOST_TEST(run.number("/members/1/results/triaxial/escaped_grains") == 0);
}

BOOST_AUTO_TEST_CASE(neither_output_nor_threads_nor_storage_change_a_tube) {
  const Run plain = run_text(tube_case);
  BOOST_TEST_REQUIRE(plain.status == 0, plain.output);
  const Run stored = run_text(R"(dimension = 3
    stage = [{kind = "load", stage = "cut", file = ")" +
                                  (plain.folder / "results.h5").string() + R"("},
             {kind = "triaxial", axial_strain = [0.01, 0.005], inertial_number = 0.003, record_every = 0.002, frame_every = 0.003}])",
                              {}, {"--threads", "3"});
  BOOST_TEST_REQUIRE(stored.status == 0, stored.output);
  for (const std::string key : {"volumetric_strain", "coordination_end", "steps"}) {
    BOOST_TEST(stored.result("triaxial." + key) == plain.result("triaxial." + key));
  }
}

BOOST_AUTO_TEST_CASE(bad_input_names_its_key) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"cut.platens=none", "needs platens"},   {"cut.aspect_ratio=1", "aspect_ratio"},
      {"cut.width=1e-4", "too little"},        {"cut.bore_ratio=0.05", "too thin"},
      {"triaxial.axial_strain=0", "not zero"}, {"triaxial.strain_rate=10", "inertial_number"},
      {"load.periodic=false", "has room for"}};
  for (const auto& [setting, words] : faults) {
    const Run run = run_text(tube_case, {setting});
    BOOST_TEST((run.status == 2 && run.says(words)), setting + ": " + run.output);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
