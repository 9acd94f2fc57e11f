#include "io/formats/text_table.hpp"

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <stdexcept>

namespace arenite::io {
namespace {

std::string table_fault(const std::string& text) {
  try {
    const TextTable table(text, "lab.csv");
    return std::to_string(table.numbers(1).size()) + " rows were read";
  } catch (const std::invalid_argument& error) {
    return error.what();
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(text_table)

BOOST_AUTO_TEST_CASE(every_form_gives_the_same_columns) {
  for (const std::string text : {
           "axial strain (%),q (kPa)\n0,-2\n0.5,1250.5\n",
           "Test 3 of 2020\n\nAXIAL_STRAIN [%];Q [kPa]\n;\n0;-2\n\n0,5;1.250,5\nend of test",
           "cell pressure;100\nAxial strain;q;\n%;kPa;\n0;\u22122;\n0,5;1 250,5;\n",
           "#\t\taxial strain %\t\tq / kPa\n0\t\t-2\t\t\n# paused\n5E-001\t1250.5\n",
           "axial strain (%) q (kPa)\n-------\n  0   -2\n 0,5  1250,5\n",
           "#\t\"axial strain\n(%)\"\t\"q\n(kPa)\"\n1\t0\t-2\n2\t0.5\t1250.5\n",
           "axial strain   q\n[%]   [kPa]\n\n0\t-2\n0.5\t1250.5\n",
           "Operator\tAnn\naxial strain (%), q (kPa)\n0\t-2\n0.5\t1250.5\n",
           "axial strain (%);q (kPa)\n0 -2\n0.5 1250.5\n",
           "# axial_strain_% q_kPa\n0,-2\n0.5,1250.5\n",
           "axial_strain q\n[%] [kPa]\n0 -2\n.5 1.2505D3\n",
           "\"axial strain\", \"q, kPa\"\n\"0%\", -2\n\"0.5 %\", \"1,250.5\"\n",
           "| q_kPa | note | axial strain (%) |\n|-|-|-|\n| -2 | a, b | 0 |\n| 1250.5 | | 0.5 |",
       }) {
    BOOST_TEST_CONTEXT(text) {
      const TextTable table(text, "lab.csv");
      const std::size_t strain = table.find({"axial_strain"}).at(0);
      const std::size_t stress = table.find({"deviator", "q"}).at(0);
      BOOST_TEST(table.headings()[strain].unit == "%");
      BOOST_TEST(table.headings()[stress].unit == "kPa");
      BOOST_TEST(table.numbers(strain) == std::vector<double>({0, 0.5}));
      BOOST_TEST(table.numbers(stress) == std::vector<double>({-2, 1250.5}));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_long_preamble_does_not_outvote_a_short_table) {
  for (const char* setting :
       {"Gain 3 = 1.5\n", "Gain,1.5\n", "Height,100,Width,50\n", "Gain\t1.5\n"}) {
    std::string text;
    for (int line = 0; line < 200; ++line) text += setting;
    const TextTable table(text + "strain (%),q (psi)\n0,0\n1,20.5\n2,30\n", "");
    BOOST_TEST(table.numbers(table.find({"q"}).at(0)) == std::vector<double>({0, 20.5, 30}),
               setting);
  }
}

BOOST_AUTO_TEST_CASE(gaps_keep_their_places_and_columns_have_numbers) {
  const TextTable table("1\t\t3\n4\t5\t6\n7\tNA\t9\n1\t2\t3\n4\t5\t6\n", "lab.csv");
  BOOST_TEST(table.find({"q"}).empty());
  BOOST_TEST(table.numbers(table.find({"3"}).at(0)) == std::vector<double>({3, 6, 9, 3, 6}));
  BOOST_TEST(std::isnan(table.numbers(1)[0]));
  BOOST_TEST(std::isnan(table.numbers(1)[2]));
}

BOOST_AUTO_TEST_CASE(one_column_is_not_parted_at_its_decimal_commas) {
  for (const std::string text : {"d\n1,5\n2,25\n", "Sample 3\nd, mm\n1,5\n2,25\n", "1,5;\n2,25;\n",
                                 "Sample 3\ndiameter (mm)\n1.500\n2.250\n"}) {
    BOOST_TEST(TextTable(text, "").numbers(0) == std::vector<double>({1.5, 2.25}), text);
  }
  BOOST_TEST(table_fault("1,5\n2,25\n")
                 .starts_with("lab.csv:1: \"1,5\" may be one number or two; set decimal"));
  BOOST_TEST(TextTable("1,5\n2,25\n", "", DecimalMark::comma).numbers(0).at(1) == 2.25);
  BOOST_TEST(TextTable("1,5\n2,25\n", "", DecimalMark::point).numbers(1).at(1) == 25);
  for (const std::string text :
       {"d\n1O\n2\n3\n", "d\n#DIV/0!\n2\n", "d (mm)\nabout 1\n2\n", "d\n1\n2\n3O\n"}) {
    BOOST_CHECK_THROW(static_cast<void>(TextTable(text, "").numbers(0)), std::invalid_argument);
  }
}

BOOST_AUTO_TEST_CASE(faults_name_their_line_and_cause) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"", "lab.csv:1: there is no row of numbers"},
      {"e;q\n0;1\n1;1,250\n",
       "lab.csv:3: \"1,250\" in column \"q\" may be 1250 or 1.25; set decimal"},
      {"e,q\n0,1\n1,2\n0,5,2,5\n", "lab.csv:4: this row has 4 values"},
      {"e,q,note\n0,?,a\n1,2,b\n2,3,c\n", "lab.csv:2: \"?\" in column \"q\" is not"},
      {"e q p\n0 1 2\n1 2 3\n1 2\n", "lab.csv:4: this row has 2 values"},
      {"e,q\n0,1\n1,2\n\n2,1O\n", "lab.csv:5: \"1O\" in column \"q\" is not a finite number"}};
  for (const auto& [text, words] : faults)
    BOOST_TEST(table_fault(text).starts_with(words), table_fault(text));
  BOOST_TEST(TextTable("e;q\n1;1,250", "", DecimalMark::comma).numbers(1).at(0) == 1.25);
  BOOST_TEST(TextTable("e;q\n1;1,250", "", DecimalMark::point).numbers(1).at(0) == 1250);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::io
