#include "postproc/results/result_list.hpp"

#include <boost/test/unit_test.hpp>

#include "postproc/results/specimen_results.hpp"
#include "postproc/results/wall_results.hpp"

namespace arenite::postproc {

BOOST_AUTO_TEST_SUITE(result_list)

BOOST_AUTO_TEST_CASE(a_family_has_just_its_members) {
  const ResultList list{{"d{10,50}{,_error}", "m", "Size"},
                        {"point_#_move", "m", "Move"},
                        {"WALL_force", "N", "Force"}};
  for (const char* key : {"d10", "d50_error", "point_12_move", "left_lid_force"})
    BOOST_TEST(list.find(key) != nullptr, key);
  for (const char* key :
       {"", "d", "d20", "d10_", "point__move", "point_a_move", "_force", "lid_forces"})
    BOOST_TEST(list.find(key) == nullptr, key);

  // A name in the case is no placeholder itself.
  const ResultList known = list.with({{"WALL", {"lid", "I"}}, {"I", {"x"}}});
  BOOST_TEST(known.find("lid_force")->key == "lid_force");
  BOOST_TEST(known.find("I_force")->key == "I_force");
  BOOST_TEST(list.with({{"WALL", {"lid"}}}).find("floor_force") == nullptr);
  BOOST_TEST(list.with({{"WALL", {}}}).find("lid_force") == nullptr);
}

BOOST_AUTO_TEST_CASE(a_library_gives_units_and_meanings_without_the_runner) {
  dem::Specimen<2> specimen;
  specimen.materials.push_back({.shear_modulus = 1e9, .density = 2500});
  specimen.grains.push_back({.position = {1, 1}, .radius = 0.1, .mass = 1});
  specimen.walls.emplace_back().name = "top_force";
  Record record;
  add_specimen_results(record, specimen, dem::Network<2>{});
  add_wall_results<2>(record, specimen, {});
  std::map<std::string, std::string> units;
  for (const Result& result : record.results) {
    BOOST_TEST(!result.meaning.empty(), result.key);
    units[result.key] = result.unit;
  }
  BOOST_TEST(units.at("mean_diameter") == "m");
  BOOST_TEST(units.at("top_force_x") == "m");
  BOOST_TEST(units.at("top_force_force_x") == "N");
  BOOST_TEST(units.at("top_force_torque_z") == "N m");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::postproc
