#include "app/runner/input/keys.hpp"

#include <boost/test/unit_test.hpp>
#include <numbers>

#include "app/runner/input/toml.hpp"
#include "dem/parallel/random.hpp"

namespace arenite::app {
namespace {

template <class Field>
Field read_field(const std::string& text, const std::function<void(Key&)>& refine = {}) {
  Field field{};
  Keys keys("stage", {{"glass", "steel"}, {}});
  Key& key = keys.add("key", field, "");
  if (refine) refine(key);
  Value table;
  table.set("key", parse_loose_value(text, "here"));
  keys.read(table);
  return field;
}

double read_in_unit(const std::string& text, const std::string& unit) {
  return read_field<double>(text, [&](Key& key) { key.unit(unit); });
}

}  // namespace

BOOST_AUTO_TEST_SUITE(keys)

BOOST_AUTO_TEST_CASE(a_unit_gives_the_same_bits_as_the_si_number) {
  const std::vector<std::tuple<std::string, std::string, double>> samples{
      {"30 GPa", "Pa", 30e9},
      {"0.1 mm", "m", 1e-4},
      {"5 min", "s", 300},
      {"100 /s", "1/s", 100},
      {"100 1/s", "1/s", 100},
      {"100 s^-1", "1/s", 100},
      {"10.8 MN/m", "N/m", 10.8e6},
      {"2500 kg/m3", "kg/m3", 2500},
      {"2.5 g/cm³", "kg/m3", 2500},
      {"5 %", "", 0.05},
      {"1e-2mm", "m", 1e-5},
      {"70 µm", "m", 7e-5},
      {"3 N/mm2", "Pa", 3e6},
      {"2 N m", "J", 2},
      {"−9.81 m/s^2", "m/s2", -9.81},
      {"1 bar", "Pa", 1e5},
      {"7", "Pa", 7},
      {"+3 ms", "s", 3e-3}};
  for (const auto& [text, unit, number] : samples) {
    BOOST_TEST(read_in_unit(text, unit) == number, text);
  }
}

BOOST_AUTO_TEST_CASE(angles_are_written_in_degrees_and_read_as_radians,
                     *boost::unit_test::tolerance(1e-14)) {
  BOOST_TEST(read_in_unit("30", "deg") == std::numbers::pi / 6);
  BOOST_TEST(read_in_unit("30 deg", "deg") == std::numbers::pi / 6);
  BOOST_TEST(read_in_unit("0.5 rad", "deg") == 0.5);
  BOOST_TEST(read_in_unit("60 rpm", "rad/s") == 2 * std::numbers::pi);
  BOOST_CHECK_THROW(read_field<double>("2 rad", [](Key& key) { key.unit("deg").below(90); }),
                    std::invalid_argument);
}

BOOST_AUTO_TEST_CASE(what_is_no_pressure_is_refused) {
  for (const char* text : {"30 mm", "30 gpa", "30 deg", "5 %", "GPa", "1,5 MPa", "1 000 Pa", "nan",
                           "inf", "1e999 Pa", "1e308 GPa", "true", "[1]", "1 Pa^", "1.2.3 Pa"}) {
    BOOST_TEST_INFO(text);
    BOOST_CHECK_THROW(read_in_unit(text, "Pa"), std::invalid_argument);
  }
}

BOOST_AUTO_TEST_CASE(integers_are_whole_and_fit_their_field) {
  BOOST_TEST(read_field<int>("1e6") == 1000000);
  BOOST_TEST(read_field<std::uint64_t>("9007199254740993") == 9007199254740993U);
  BOOST_CHECK_THROW(read_field<int>("2.5"), std::invalid_argument);
  BOOST_CHECK_THROW(read_field<int>("3000000000"), std::invalid_argument);
  BOOST_CHECK_THROW(read_field<std::size_t>("-1"), std::invalid_argument);
}

BOOST_AUTO_TEST_CASE(lists_and_vectors) {
  const auto pascals = [](Key& key) { key.unit("Pa"); };
  const auto mixed = read_field<std::array<std::optional<double>, 2>>("[free, 10 MPa]", pascals);
  BOOST_TEST((!mixed[0] && mixed[1] == 1e7));
  const auto points = read_field<std::vector<dem::Vector<2>>>("[[1, 2 kPa], [3, 4]]", pascals);
  BOOST_TEST((points.size() == 2 && points[0][1] == 2000 && points[1][0] == 3));
  BOOST_TEST(read_field<std::vector<double>>("5") == std::vector<double>{5});
  BOOST_TEST(read_field<dem::Vector<3>>("2", [](Key& key) { key.one_for_all(); }).sum() == 6);
  BOOST_CHECK_THROW(read_field<dem::Vector<3>>("2"), std::invalid_argument);
  BOOST_CHECK_THROW(read_field<dem::Vector<3>>("[1, 2]"), std::invalid_argument);
  BOOST_CHECK_THROW(read_field<dem::Vector<2>>("[1, free]"), std::invalid_argument);
}

BOOST_AUTO_TEST_CASE(choices_and_materials) {
  enum class Side { left, right };
  const auto sides = [](Key& key) { key.choices({"left", "right"}); };
  BOOST_TEST((read_field<Side>("right", sides) == Side::right));
  BOOST_TEST(read_field<int>("steel", [](Key& key) { key.material(); }) == 1);
  BOOST_CHECK_THROW(read_field<Side>("up", sides), std::invalid_argument);
  BOOST_CHECK_THROW(read_field<Side>("1", sides), std::invalid_argument);
}

BOOST_AUTO_TEST_CASE(sub_tables_have_their_own_keys_and_defaults) {
  struct Size {
    double radius = 0;
    double share = 1;
  };
  std::vector<Size> sizes;
  Keys keys("pack");
  keys.add_tables("size", sizes, "", [](Keys& inner, Size& size) {
    inner.add("radius", size.radius, "").unit("m").required();
    inner.add("share", size.share, "");
  });
  Value table = parse_loose_value("{size = [{radius = '1 mm', share = 3}, {radius = 2}]}", "here");
  keys.read(table);
  BOOST_TEST((sizes.size() == 2 && sizes[0].radius == 1e-3 && sizes[1].share == 1));
  table = parse_loose_value("{size = [{raduis = 2}]}", "here");
  BOOST_CHECK_EXCEPTION(keys.read(table), std::invalid_argument, [](const auto& error) {
    return error.what() ==
           std::string("here: pack.size.raduis: unknown key; did you mean \"radius\"?");
  });
}

BOOST_AUTO_TEST_CASE(any_text_is_read_or_refused_and_survives_being_written) {
  const std::string letters = "0123456789.eE+-/^ ,[]{}=\"'\\\n#mkPas%";
  const dem::KeyedRandom random(1, "keys");
  for (int sample = 0; sample < 3000; ++sample) {
    std::string text;
    for (int i = 0; i < sample % 12; ++i) {
      text += letters[static_cast<std::size_t>(random.uniform(sample, i) * letters.size())];
    }
    BOOST_TEST_INFO_SCOPE(text);
    BOOST_TEST(parse_loose_value(toml_string(text), "here").text == text);
    try {
      BOOST_TEST(std::isfinite(read_in_unit(text, "Pa")));
    } catch (const std::invalid_argument& error) {
      BOOST_TEST(std::string(error.what()).starts_with("here: "));
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::app
