// What the console says of values and files that leave room for doubt.

#include <boost/test/unit_test.hpp>

#include "tests/app/harness.hpp"

namespace arenite::tests {
namespace {

const std::string doubted_lattice = R"(dimension = 2
[material]
young_modulus = "70 GPa"
poisson_ratio = 0.2
density = 2500
[[stage]]
kind = "lattice"
radius = "1 mm"
counts = [4, 4]
)";

}  // namespace

BOOST_FIXTURE_TEST_SUITE(doubts, Workspace)

BOOST_AUTO_TEST_CASE(a_number_without_its_unit_is_doubted_by_run_and_check) {
  for (const auto& [setting, advice] :
       {std::pair("material.young_modulus=70", "\"70 GPa\""),
        std::pair("material.young_modulus=210000", "\"210000 MPa\""),
        std::pair("material.young_modulus=7e4 GPa", "check its unit"),
        std::pair("material.density=2.5", "\"2.5 g/cm3\""),
        std::pair("lattice.radius=0.5", "\"0.5 mm\"")}) {
    const Run run = run_text(doubted_lattice, {setting});
    BOOST_TEST((run.status == 0 && run.count("/run/warnings") == 1 && run.says(advice)),
               run.output);
    BOOST_TEST(command({"check", "case.toml", "--set", setting}).says(advice));
  }
}

BOOST_AUTO_TEST_CASE(soft_grains_and_stated_blocks_are_believed) {
  for (const char* setting : {"material.young_modulus=1e6", "material.young_modulus=20 kPa",
                              "material.density=2.5 g/cm3", "lattice.radius=0.5 m"}) {
    const Run run = run_text(doubted_lattice, {setting});
    BOOST_TEST((run.status == 0 && !run.says("warning")), run.output);
  }
}

BOOST_AUTO_TEST_CASE(no_shipped_case_is_doubted) {
  for (const auto& entry : std::filesystem::directory_iterator(source_path("cases"))) {
    if (entry.path().extension() != ".toml") continue;
    const Run run = command({"check", entry.path().string()});
    BOOST_TEST((run.status == 0 && !run.says("warning")), run.output);
  }
}

BOOST_AUTO_TEST_CASE(either_advice_on_long_discs_restores_the_modulus) {
  const auto run_discs = [&](const std::string& length, const std::string& stiffness) {
    return run_text(doubted_lattice,
                    {"material.young_modulus=", "material.poisson_ratio=", "material.law=linear",
                     "lattice.spacing=0.99", "disc_length=" + length, "material." + stiffness});
  };
  const Run doubted = run_discs("1 m", "contact_modulus=300 MPa");
  BOOST_TEST(doubted.says(R"("300 MN/m" in its place, or set disc_length = "1 mm")"),
             doubted.output);
  const Run shorter = run_discs("1 mm", "contact_modulus=300 MPa");
  const Run stiffer = run_discs("1 m", "normal_stiffness=300 MN/m");
  BOOST_TEST((!shorter.says("warning") && !stiffer.says("warning")));
  BOOST_CHECK_CLOSE(shorter.result("lattice.pressure"), 1000 * doubted.result("lattice.pressure"),
                    1e-6);
  BOOST_CHECK_CLOSE(shorter.result("lattice.pressure"), stiffer.result("lattice.pressure"), 1e-6);
}

BOOST_AUTO_TEST_CASE(what_is_assumed_of_a_file_is_said) {
  const Run run = run_text(R"(dimension = 3
[material]
shear_modulus = "30 GPa"
poisson_ratio = 0.2
[[stage]]
kind = "load"
file = "$DATA/beads-3d-1000.data"
)");
  BOOST_TEST((run.says("SI is assumed") && run.says("taken as periodic") && !run.says("warning")),
             run.output);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
