// Users' own files, through the real program.

#include <boost/test/unit_test.hpp>

#include "tests/app/harness.hpp"

namespace arenite::tests {
namespace {

const std::string graded_case = R"(dimension = 2
[material]
shear_modulus = "30 GPa"
poisson_ratio = 0.2
density = 2500
[[stage]]
kind = "pack"
grains = 300
sieve_curve = "sand.csv"
pressure = "10 MPa"
tolerance = 1e-2
)";

std::string case_text_repeated(const std::string& text, int times) {
  std::string all;
  for (int i = 0; i < times; ++i) all += text;
  return all;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(own_files, Workspace)

BOOST_AUTO_TEST_CASE(a_sieve_curve_is_packed_and_converted) {
  write("sand.csv",
        "\xEF\xBB\xBFSand\r\nSieb (mm);Durchgang (%)\r\n0,8;100\r\n0,63;50\r\n0,4;0\r\n");
  const Run packed = run_text(graded_case, {"pack.size_scale=2"});
  BOOST_TEST_REQUIRE(packed.status == 0, packed.output);
  BOOST_CHECK_CLOSE(packed.result("pack.d50"), 1.26e-3, 0.5);
  BOOST_TEST(packed.result("pack.grading_misfit") < 0.01);

  const Words words{"convert", packed.folder / "results.h5", "sand.data"};
  BOOST_TEST(command(words).says("300 grains in 2D"));
  BOOST_TEST(command(words).says("--overwrite"));
  BOOST_TEST(command({"convert", "sand.data", "sand.data", "--overwrite"}).status == 2);
  BOOST_TEST(command({"convert", "sand.data", "sand.txt"}).says("--format"));
  BOOST_TEST(command({"convert", "sand.data", "a.csv", "--set", "densty=1"}).says("\"density\""));
  const Run loaded = run_text(graded_case.substr(0, graded_case.find("kind")) +
                              "kind = 'load'\nfile = 'sand.data'");
  BOOST_TEST_REQUIRE(loaded.status == 0, loaded.output);
  BOOST_CHECK_CLOSE(loaded.result("load.pressure"), packed.result("pack.pressure"), 1e-6);
}

BOOST_AUTO_TEST_CASE(faulty_sizes_stop_the_case_at_once) {
  write("sand.csv", "size (mm),passing\n0.1,0\n0.2,1\n19,1\n20,100\n");
  for (const auto& [setting, words] :
       {std::pair("pack.radius=1", "cannot stand beside"),
        std::pair("pack.spread=0.1", "radius only"), std::pair("pack.grains=100", "too few")}) {
    const Run refused = run_text(graded_case, {setting});
    BOOST_TEST((refused.status == 2 && refused.says(words)), refused.output);
  }
}

BOOST_AUTO_TEST_CASE(endless_cases_are_refused) {
  for (const auto& [text, words] :
       {std::pair(case_text_repeated("\",\".", 300000) + "a = 1", "32 deep"),
        std::pair("a = " + case_text_repeated("{x=1," + case_text_repeated("a.", 900) + "a=", 250),
                  "32 deep"),
        std::pair("a = " + std::string(100000, '['), "32 deep"),
        std::pair("a = [" + case_text_repeated("1,", 300000) + "]", "250,000 values"),
        std::pair(std::string(5 << 20, ' '), "4 MiB")}) {
    const Run refused = run_text(text);
    BOOST_TEST((refused.status == 2 && refused.says(words)), refused.output);
  }
  write("sand.csv", "size (mm),passing\n1,0\n2,100\n");
  const auto file = write("case.toml", "# " + std::string(2000, '.') + "\ntitle = '" +
                                           std::string(99, '[') + "'\n" + graded_case);
  BOOST_TEST(command({"check", file}).status == 0);
  const Run loose =
      command({"check", file, "--set",
               "title=" + case_text_repeated("[ #", 20000) + std::string(20000, ']')});
  BOOST_TEST(loose.status == 2);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
