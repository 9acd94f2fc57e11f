#include <boost/test/unit_test.hpp>

#include "tests/app/kills.hpp"

namespace arenite::tests {
BOOST_FIXTURE_TEST_SUITE(multiscale, Workspace)

const Words small_biaxial = {"pack.grains=100", "multiscale.cells=2", "multiscale.steps=20",
                             "multiscale.axial_strain=0.06", "multiscale.inertial_number=3e-3"};

Words with_setting(Words settings, const std::string& setting) {
  settings.push_back(setting);
  return settings;
}

BOOST_AUTO_TEST_CASE(a_small_biaxial_test_converges_and_localises) {
  const Run run = run_shipped("multiscale-biaxial-2d", small_biaxial, {"--report"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("multiscale.packings") == 32);
  BOOST_TEST(run.result("multiscale.unconverged_steps") == 0);
  BOOST_TEST(run.result("multiscale.residual") <= 0.01);
  BOOST_TEST(run.result("multiscale.localisation") > 0.21);
  BOOST_TEST(run.result("multiscale.peak_stress") > 1.5e5);
  const std::string grids = file_bytes(run.folder / "paraview/multiscale.xdmf");
  for (const char* name : {"point_grains", "_contacts", "void_ratio"}) {
    BOOST_TEST(grids.find(name) != std::string::npos, name);
  }
}

// Short of the peak, beyond which so few grains are chaotic.
BOOST_AUTO_TEST_CASE(one_element_follows_the_packing_alone_and_the_triaxial_stage) {
  const Run run =
      run_shipped("multiscale-element-2d", {"pack.grains=600", "multiscale.axial_strain=0.006",
                                            "multiscale.steps=8", "triaxial.axial_strain=0.006"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("multiscale.single_misfit") < 0.02);
  BOOST_CHECK_CLOSE(run.result("multiscale.peak_stress"), run.result("triaxial.peak_stress"), 2);
  BOOST_CHECK_CLOSE(run.result("multiscale.volumetric_strain"),
                    run.result("triaxial.volumetric_strain"), 5);
}

BOOST_AUTO_TEST_CASE(one_hexahedron_of_cemented_packings_breaks_as_the_packing_alone) {
  const Run run = run_shipped(
      "multiscale-triaxial-3d",
      {"pack.grains=200", "multiscale.shape=box", "multiscale.size=0.01",
       "multiscale.radius=", "multiscale.height=", "multiscale.quarter=", "multiscale.cells=1",
       "multiscale.platens=smooth", "multiscale.axial_strain=0.03", "multiscale.steps=10"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("multiscale.damage") > 0.01);
  BOOST_TEST(run.result("multiscale.single_misfit") < 0.02);
}

BOOST_AUTO_TEST_CASE(a_small_core_takes_damage_away_from_its_platens) {
  const Run run = run_shipped("multiscale-triaxial-3d",
                              {"pack.grains=120", "multiscale.cells=1", "multiscale.height=0.05",
                               "multiscale.axial_strain=0.04", "multiscale.steps=4",
                               "multiscale.tolerance=0.01", "multiscale.orientation=random"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_TEST(run.result("multiscale.damage") > 0.02);
  BOOST_TEST(run.result("multiscale.largest_damage") > 1.2 * run.result("multiscale.damage"));
}

BOOST_AUTO_TEST_CASE(a_tunnel_closes_under_boundaries_of_its_own) {
  const Run run = run_text(R"(dimension = 2
material = {shear_modulus = "30 GPa", poisson_ratio = 0.2, density = 2500, friction = 0.3, restitution = 0.5}
[[stage]]
kind = "pack"
grains = 200
radius = "0.1 mm"
spread = 0.1
stress = ["10 MPa", "10 MPa", 0]
[[stage]]
kind = "moduli"
[[stage]]
kind = "multiscale"
shape = "cylinder"
radius = 2
inner_radius = 1
quarter = true
cells = 2
steps = 2
tolerance = 1e-4
probes = [[1, 0]]
boundary = [{name = "outer", initial_pressure = "10 MPa"},
            {name = "inner", initial_pressure = "10 MPa", pressure = "9.8 MPa"}])");
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  // Lamé's tube; the packing is not quite isotropic.
  const double closing =
      2e5 / 6 * (1 / run.result("moduli.bulk_relaxed") + 4 / run.result("moduli.shear_relaxed"));
  BOOST_CHECK_CLOSE(-run.result("multiscale.inner_displacement"), closing, 5);
}

BOOST_AUTO_TEST_CASE(threads_ranks_and_a_resume_change_no_bit) {
  write("case.toml", file_bytes(source_path("cases/multiscale-biaxial-2d.toml")));
  const Words settings = with_setting(with_setting(small_biaxial, "multiscale.steps=10"),
                                      "multiscale.axial_strain=0.03");
  const Run alone = run("case.toml", settings);
  BOOST_TEST_REQUIRE(alone.status == 0, alone.output);
  const Run resumed = expect_same_after_kills(*this, "case.toml", settings, alone, {"multiscale"});
  const char* log = "curves/multiscale.convergence.csv";
  BOOST_TEST(file_bytes(resumed.folder / log) == file_bytes(alone.folder / log));

  launcher = two_ranks;
  const Run spread = run("case.toml", settings);
  BOOST_TEST_REQUIRE(spread.status == 0, spread.output);
  BOOST_TEST(spread.number("/run/ranks") == 2);
  BOOST_TEST(spread.text("/results") == alone.text("/results"));
}

BOOST_AUTO_TEST_CASE(faults_are_named_and_a_failed_run_keeps_its_curve) {
  const auto run_with = [&](const std::string& setting) {
    return run_shipped("multiscale-biaxial-2d", with_setting(small_biaxial, setting));
  };
  const auto refuses = [&](const std::string& setting, const std::string& cause) {
    const Run run = run_with(setting);
    BOOST_TEST((run.status == 2 && run.says(cause)), run.output);
  };
  refuses("multiscale.axial_strain=0", "must not be zero");
  refuses("multiscale.sides=[\"outer\"]", "no boundary \"outer\"");
  refuses("multiscale.probes=[[1, 1]]", "outside the body");
  refuses("multiscale.confining_pressure=0", "or a cemented one");
  const Run failed = run_with("multiscale.step_limit=20");
  BOOST_TEST((failed.status == 1 && failed.says("not at rest")), failed.output);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace arenite::tests
