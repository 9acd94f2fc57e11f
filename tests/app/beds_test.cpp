#include <fmt/format.h>

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "tests/app/harness.hpp"

namespace arenite::tests {
namespace {

using boost::test_tools::tolerance;

const Words small_bed = {"fill.grains=2500",        "fill.width=0.6 m",
                         "fill.layers=1",           "fill.tolerance=0.01",
                         "response.depths=[7, 13]", "material.young_modulus=10 MPa"};

const std::string resting_discs = R"(
dimension = 2
[material]
shear_modulus = "30 GPa"
poisson_ratio = 0.2
density = 2500
friction = 0.3
[[stage]]
kind = "load"
file = "$DATA/beads-2d-1000.data"
)";

Run done(const Run& run) {
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  return run;
}

/// A case that starts from the bed which that run poured.
std::string on_bed_of(const Run& run, const std::string& stages) {
  return fmt::format("dimension = 2\n[[stage]]\nkind = \"load\"\nfile = \"{}\"\n{}",
                     (run.folder / "results.h5").string(), stages);
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(beds, Workspace)

BOOST_AUTO_TEST_CASE(a_small_poured_bed_and_a_measured_profile) {
  const Run run = done(run_shipped("response-poured-2d", small_bed));
  BOOST_TEST(run.result("response.carried_fraction") == 1, tolerance(1e-4));
  BOOST_TEST(run.result("response.floor_fraction") == 1, tolerance(1e-4));
  BOOST_TEST(run.result("response.misfit_fem") < 0.08);
  BOOST_TEST(run.result("response.floor_misfit_fem") < 0.08);
  BOOST_TEST(run.result("response.floor_misfit_closed_form") > 0.12);
  // Hertz's third, and more as contacts close.
  BOOST_TEST(run.result("response.stiffness_exponent") > 0.3);
  BOOST_TEST(run.result("response.stiffness_exponent") < 0.6);

  // Flamant's profile, for 3 N on a bed 80 mm deep, and then scaled.
  std::string table = "x (mm);p (N/m)\n";
  std::string scaled = "x/h p\n";
  for (int k = -19; k <= 19; ++k) {
    const double pressure = 2 / std::numbers::pi / std::pow(1 + k * k / 100.0, 2);
    table += fmt::format("{};{:.6f}\n", 8 * k, pressure * 3 / 0.08);
    scaled += fmt::format("{} {:.6f}\n", k / 10.0, pressure);
  }
  write("floor.csv", table);
  write("scaled.txt", scaled);
  const std::string text = on_bed_of(run, R"([[stage]]
kind = "response"
sources = 400
depths = [7, 13]
measured = "floor.csv"
)");
  const Run measured = done(run_text(
      text, {"response.measured_depth=80 mm", "response.measured_force=3 N"}, {"--threads", "3"}));
  BOOST_TEST(measured.text("/results/response/misfit_fem") ==
             run.text("/results/response/misfit_fem"));
  const double misfit = measured.result("response.floor_misfit_measured");
  BOOST_TEST(misfit == run.result("response.floor_misfit_closed_form"), tolerance(0.1));
  BOOST_TEST(!measured.says("is taken to be"));
  BOOST_TEST(done(run_text(text)).says("is taken to be for a bed"));

  const Run unsure = run_text(text, {"response.measured=scaled.txt"});
  BOOST_TEST((unsure.status == 2 && unsure.says("measured_units")), unsure.output);
  const Run sure = done(
      run_text(text, {"response.measured=scaled.txt", R"(response.measured_units=["-","-"])"}));
  BOOST_TEST(sure.result("response.floor_misfit_measured") == misfit, tolerance(1e-3));
}

BOOST_AUTO_TEST_CASE(a_small_poured_bed_in_space) {
  const Run run = done(run_shipped(
      "response-poured-3d",
      {"fill.grains=2500", "fill.width=0.08 m", "fill.layers=1", "fill.tolerance=0.01",
       "material.young_modulus=10 MPa", "response.depths=[4, 6]", "response.sources=48"}));
  BOOST_TEST(run.result("response.carried_fraction") == 1, tolerance(1e-3));
  BOOST_TEST(run.result("response.misfit_fem") < 0.12);
  BOOST_TEST(run.result("response.floor_misfit_fem") < 0.12);
}

BOOST_AUTO_TEST_CASE(side_walls_bear_a_share_only_by_friction) {
  for (const bool smooth : {true, false}) {
    const Run run =
        done(run_shipped("response-poured-2d",
                         {"fill.grains=900", "fill.width=0.13 m", "fill.layers=1",
                          "fill.container=box", "material.young_modulus=10 MPa",
                          "response.depths=[8]", fmt::format("fill.smooth_sides={}", smooth)}));
    const double on_floor = run.result("response.floor_fraction");
    BOOST_TEST((smooth ? std::abs(on_floor - 1) < 1e-4 : on_floor < 0.5), on_floor);
    if (smooth) BOOST_TEST(run.result("response.floor_misfit_fem") < 0.12);
  }
}

BOOST_AUTO_TEST_CASE(a_cemented_specimen_in_a_membrane_keeps_the_moduli_of_its_packing) {
  const Run run = done(run_text(resting_discs + R"([[stage]]
kind = "cement"
law = "glue"
young_modulus = "10 GPa"
radius = "0.05 mm"
tensile_strength = "1000 N"
[[stage]]
kind = "moduli"
name = "periodic"
[[stage]]
kind = "cut"
width = "9 mm"
[[stage]]
kind = "moduli"
[[stage]]
kind = "response"
)"));
  for (const std::string key : {"bulk_relaxed", "shear_relaxed", "p_speed"})
    BOOST_TEST(run.result("moduli." + key) == run.result("periodic." + key), tolerance(0.04));
  BOOST_TEST(run.result("response.carried_fraction") == 0.5, tolerance(0.05));
  BOOST_TEST(run.result("response.misfit_fem") < 0.08);
  BOOST_TEST(run.result("response.misfit_closed_form") > 0.15);
}

BOOST_AUTO_TEST_CASE(a_membrane_goes_on_pressing_in_dynamics_and_under_finite_forces) {
  const Run run = done(run_text(resting_discs + R"([[stage]]
kind = "cut"
width = "6 mm"
[[stage]]
kind = "response"
load = "buried"
sources = 5
finite_forces = [0.01]
[[stage]]
kind = "evolve"
steps = 3000
)"));
  const std::string linearity = file_bytes(run.folder / "curves/response.linearity.csv");
  const double misfit = std::stod(linearity.substr(linearity.rfind(',') + 1));
  BOOST_TEST(misfit < 0.02);
  BOOST_TEST(run.result("evolve.pressure") == 1e7, tolerance(0.1));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
