#include <boost/test/unit_test.hpp>

#include "tests/app/harness.hpp"

namespace arenite::tests {

BOOST_FIXTURE_TEST_SUITE(shipped, Workspace)

BOOST_AUTO_TEST_CASE(the_reference_page_is_the_programs_own) {
  const bool is_current =
      command({"keys", "--markdown"}).output == file_bytes(source_path("docs/keys.md"));
  BOOST_TEST(is_current, "renew it: build/arenite keys --markdown > docs/keys.md");
  BOOST_TEST(command({"keys", "material"}).says("shear_modulus: number in Pa"));
}

BOOST_AUTO_TEST_CASE(every_case_is_listed_and_its_copy_is_valid) {
  const std::string table = file_bytes(source_path("docs/shipped.md"));
  const Run list = command({"new"});
  BOOST_TEST(list.status == 0);
  for (const auto& entry : std::filesystem::directory_iterator(source_path("cases"))) {
    if (entry.path().extension() != ".toml") continue;
    const std::string name = entry.path().stem();
    BOOST_TEST(list.says(name));
    BOOST_TEST(table.find("`" + name + "`") != std::string::npos,
               name << " is not in docs/shipped.md");
    BOOST_TEST(command({"new", name}).status == 0);
    BOOST_TEST(command({"new", name}).status == 2);
    const Run check = command({"check", name + ".toml"});
    BOOST_TEST(check.status == 0, check.output);
    BOOST_TEST(check.says("memory"));
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
