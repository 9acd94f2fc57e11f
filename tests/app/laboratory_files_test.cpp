#include <boost/test/unit_test.hpp>
#include <cmath>
#include <cstdlib>

#include "tests/app/harness.hpp"

namespace arenite::tests {
namespace {

struct LaboratoryBench : Workspace {
  Run open(const std::filesystem::path& file, Words settings = {}) {
    for (std::string& setting : settings) setting.insert(0, "laboratory.");
    return run_text(
        "dimension = 3\nstage = [{kind = 'laboratory', file = '" + file.string() + "'}]", settings);
  }

  /// A test that starts at an effective 100 kPa.
  Run check_peak(const std::string& text, double deviator, const Words& settings = {}) {
    Run run = open(write("lab.csv", text), settings);
    BOOST_TEST(run.status == 0, text + run.output);
    if (run.status != 0) return run;
    BOOST_TEST_CONTEXT(text) {
      BOOST_CHECK_CLOSE(run.result("laboratory.confining_pressure"), 1e5, 0.05);
      BOOST_CHECK_CLOSE(run.result("laboratory.peak_deviator"), deviator, 0.05);
    }
    return run;
  }

  void check_asks(const std::string& text, const std::string& key, const Words& settings = {}) {
    const Run run = open(write("lab.csv", text), settings);
    BOOST_TEST((run.status == 2 && run.says("lab.csv:") && run.says(key)), text + run.output);
  }
};

/// The folder of measured files that the variable ARENITE_LABORATORY_FILES names, if any.
std::filesystem::path measured_files() {
  const char* folder = std::getenv("ARENITE_LABORATORY_FILES");
  return folder != nullptr ? folder : "";
}

boost::test_tools::assertion_result has_measured_files(boost::unit_test::test_unit_id /*test*/) {
  boost::test_tools::assertion_result found(std::filesystem::is_directory(measured_files()));
  found.message() << "ARENITE_LABORATORY_FILES names no folder";
  return found;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(laboratory_files, LaboratoryBench)

BOOST_AUTO_TEST_CASE(every_stress_ratio_gives_the_same_peak) {
  const Words cell{"confining_pressure=100 kPa"};
  for (const char* column :
       {"Stress ratio (q/p')\n0,0\n1,1\n3,1.3929\n", "eta = q/p\n0,0\n3,1.3929\n",
        "σ′₁/σ′₃\n0,1\n3,3.6\n", "Stress ratio\n0,1\n3,3.6\n",
        "Stress ratio sigma3/sigma1\n0,1\n3,0.27778\n", "q/sigma3 [-]\n0,0\n3,2.6\n",
        "t/s'\n0,0\n3,0.56522\n", "(s1-s3)/(s1+s3)\n0,0\n3,0.56522\n",
        "sigma1-sigma3 (kPa)\n0,0\n3,260\n", "q = (σ1-σ3)/2 (kPa)\n0,0\n3,130\n"}) {
    check_peak(std::string("Axial strain (%),") + column, 260e3, cell);
  }
  for (const char* column :
       {"Stress ratio\n0,0\n3,1.39\n", "Stress ratio\n1,1\n3,1.39\n", "Stress ratio\n0,1\n3,0.3\n",
        "Stress ratio (tau/sigma)\n0,0\n3,0.6\n", "s1/s3\n0,0\n3,1.39\n", "q/p\n0,1\n3,3.6\n"}) {
    check_asks(std::string("Axial strain (%),") + column, "set stress_ratio_is", cell);
  }
  check_peak("strain (%),tau/sigma\n0,0\n3,0.68516\n", 260e3, {cell[0], "stress_ratio_is=tan_phi"});
  check_peak("strain (%),q/p',p' (kPa)\n0,0,100\n3,1.3929,186.667\n", 260e3);
}

BOOST_AUTO_TEST_CASE(the_pore_pressure_comes_off_total_stresses) {
  // Undrained over a back pressure of 200 kPa: σ₃′ falls from 100 to 60 kPa, and q reaches 120 kPa.
  const std::vector<std::pair<std::string, Words>> files{
      {"sigma1 (kPa),sigma3 (kPa),sigma1' (kPa),sigma3' "
       "(kPa)\n0,300,300,100,100\n2,420,300,180,60\n",
       {}},
      {"sigma1 (kPa),sigma3 (kPa),u (kPa)\n0,300,300,200\n2,420,300,240\n", {}},
      {"sigma1 (kPa),sigma3 (kPa),sigma3' (kPa)\n0,300,300,100\n2,420,300,60\n", {}},
      {"q (kPa),p (kPa),u (kPa)\n0,0,100,200\n2,120,100,240\n", {}},
      {"q (kPa),p (kPa),u (kPa)\n0,0,300,200\n2,120,340,240\n", {}},
      {"Deviator stress q (kPa),Cell pressure (kPa),Back pressure (kPa),Δu "
       "(kPa)\n0,0,300,200,0\n2,120,300,200,40\n",
       {}},
      {"Total stress ratio,Radial pressure (kPa),Base pore pressure "
       "(kPa)\n0,1,300,200\n2,1.4,300,240\n",
       {}},
      {"t (kPa),s' (kPa)\n0,0,100\n2,60,120\n", {}},
      {"q (kPa),Eff. axial stress (kPa),Eff. radial stress (kPa)\n0,0,100,100\n2,60,180,60\n", {}},
      {"q (kPa),Excess PWP (kPa)\n0,0,0\n2,120,40\n", {"confining_pressure=100 kPa"}},
      {"q (kPa),u (kPa)\n0,0,200\n2,120,240\n", {"cell_pressure=300 kPa"}},
      {"q (kPa),sigma3 (kPa),u (kPa)\n0,0,300,0\n2,120,300,40\n", {"back_pressure=200 kPa"}}};
  for (const auto& [columns, settings] : files) {
    const Run run = check_peak("eps1 (%)," + columns, 120e3, settings);
    if (run.status == 0)
      BOOST_TEST(std::abs(run.result("laboratory.friction_angle_peak") - 30) < 1e-6, columns);
  }
}

BOOST_AUTO_TEST_CASE(what_may_mean_two_things_is_asked_and_the_advice_works) {
  const std::string drained = "eps1 (%),q (kPa),sigma3 (kPa),u (kPa)\n0,0,300,200\n3,260,300,200\n";
  check_asks(drained, "set stresses");
  check_peak(drained, 260e3, {"stresses=total"});
  const std::string above =
      "Back pressure: 200 kPa\neps1 (%),q (kPa),Cell pressure (kPa)\n0,0,300\n3,260,300\n";
  check_asks(above, "set back_pressure");
  check_peak(above, 260e3, {"back_pressure=200 kPa"});
  const std::string halves = "eps1 (%),q (kPa),p (kPa)\n0,0,100\n3,130,230\n";
  check_asks(halves, "centre_stress_column");
  check_peak(halves, 260e3, {"centre_stress_column=p", "shear_stress_column=q"});
  const std::string rock =
      "strain (%),Axial stress (kPa),Confining pressure (kPa)\n0,0,100\n3,260,100\n";
  check_asks(rock, "deviator_stress_column");
  check_peak(rock, 260e3, {"deviator_stress_column=Axial stress"});
  const std::string turned = "strain (%),q (kPa),sigma3 (kPa)\n0,0,100\n-3,260,100\n";
  check_asks(turned, "set shortening");
  check_peak(turned, 260e3, {"shortening=negative"});
  check_peak("strain (%),q (kPa),p (kPa)\n0,0,-100\n-3,260,-186.667\n", 260e3,
             {"compression=negative"});
  check_asks("strain (%),q (kPa),sigma3 (kPa)\n0,0,-100\n3,260,-100\n", "compression");
  const std::string odd =
      "strain (%),q (kPa),Cell pressure (kPa),Eff. conf. (kPa)\n0,0,300,100\n3,260,300,100\n";
  check_asks(odd, "set lateral_stress_column");
  check_peak(odd, 260e3, {"lateral_stress_column=Eff. conf."});
  check_asks("strain (%),sigma1 (kPa)\n0,100\n3,360\n", "confining_pressure");
}

BOOST_AUTO_TEST_CASE(headers_units_and_a_consolidation) {
  const Run run = check_peak(
      "eps1    q       p\n[%]     [kPa]   "
      "[kPa]\n\n0\t0\t100.00\n1\t150\t150.00\n3\t260\t186.67\n6\t240\t180.00\n",
      260e3);
  BOOST_TEST(run.result("laboratory.rows") == 4);
  check_peak(
      "Axial,Deviator,Effective\nStrain,Stress,Cell "
      "Pressure\nin/in,psi,tsf\n0,0,1.04427\n0.03,37.71,1.04427\n",
      260e3);
  check_peak("strain (µε),q (kg/cm²),σ3 (psf)\n0,0,2088.5\n30000,2.6513,2088.5\n", 260e3);
  const Run whole = check_peak(
      "strain (%),q (kPa),Pc (kPa)\n0,1,5\n0.1,1,50\n0.2,1,100\n1.2,200,100\n3.2,260,100\n", 260e3);
  BOOST_CHECK_CLOSE(whole.result("laboratory.peak_strain"), 0.03, 1e-9);
  check_peak("strain (%),q (kPa),sigma3' (kPa)\n0,0,100\n-3,-70,100\n", -70e3);
  check_peak(
      "Axial strain Deviator stress Mean stress\n[%] [kPa] [kPa]\n0\t0\t100\n3\t260\t186.667\n",
      260e3);
  // Cycles that strain the specimen one way only are no extension.
  check_peak("strain (%),q (kPa),sigma3' (kPa)\n0,0,100\n0,25,90\n-1,-26,50\n", 25e3);
  const Run oedometer = open(write("lab.csv", "sigma1 (kPa),eps1 (%),e\n0,0,1\n400,5,0.9\n"));
  BOOST_TEST(oedometer.result("laboratory.peak_stress") == 4e5);
  BOOST_TEST(!oedometer.has("/results/laboratory/peak_deviator"));
}

BOOST_AUTO_TEST_CASE(an_extension_is_compared_with_an_extension) {
  const std::string both = R"(dimension = 2
    material = {young_modulus = 1e8, poisson_ratio = 0.25, density = 2500}
    stage = [{kind = "pack", grains = 60, radius = 0.001, spread = 0.2, pressure = 1e5},
             {kind = "triaxial", axial_strain = -0.004, inertial_number = 0.01},
             {kind = "laboratory", file = "lab.csv", strain_unit = "fraction"}])";
  write("lab.csv", "strain,q (kPa),sigma3 (kPa)\n0,0,100\n0.03,260,100\n");
  const Run unlike = run_text(both);
  BOOST_TEST_REQUIRE((unlike.status == 0 && unlike.says("not compared")), unlike.output);
  write("lab.csv", file_bytes(unlike.folder / "curves/triaxial.curve.csv"));
  const Run same = run_text(both);
  BOOST_TEST_REQUIRE(same.status == 0, same.output);
  BOOST_TEST(same.result("laboratory.peak_deviator") < -1e3);
  BOOST_TEST(same.result("laboratory.stress_error") < 1e-5);
}

// Wichtmann and Triantafyllidis (2016), and Ramos (2015).
BOOST_AUTO_TEST_CASE(measured_files_open, *boost::unit_test::precondition(has_measured_files)) {
  const auto sand = [&](const std::string& name) {
    return open(measured_files() / "karlsruhe" / (name + ".dat"));
  };
  for (const auto& [name, angle] :
       {std::pair("TMD2", 33.7), {"TMD9", 36.2}, {"TMD12", 38.3}, {"TMD22", 42.1}, {"TMD25", 40.3}})
    BOOST_CHECK_SMALL(sand(name).result("laboratory.friction_angle_peak") - angle, 0.1);
  for (const auto& [name, pressure] :
       {std::pair("TMU2", 2e5), {"TMU5", 2e5}, {"TMU8", 2e5}, {"TCUI4", 1e5}})
    BOOST_CHECK_CLOSE(sand(name).result("laboratory.confining_pressure"), pressure, 2);
  BOOST_CHECK_CLOSE(sand("OE1").result("laboratory.void_ratio"), 1.039, 0.1);
  const Run rock =
      open(measured_files() / "sandstone/Berea_1500psi_full.dat", {"axial_strain_column=Ex"});
  BOOST_CHECK_CLOSE(rock.result("laboratory.peak_deviator"), 88.7e6, 0.1);
  BOOST_CHECK_CLOSE(rock.result("laboratory.confining_pressure"), 10.3e6, 1);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
