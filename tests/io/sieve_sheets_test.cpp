#include <cmath>

#include "io/formats/size_tables.hpp"
#include "tests/postproc/fixtures.hpp"

namespace arenite::io {
namespace {

/// The share passing at each aperture in mm.
void check_sheet(const std::string& text, const std::vector<std::pair<double, double>>& passing,
                 const SizeTableSettings& settings = {}) {
  BOOST_TEST_CONTEXT(text) {
    MeasuredSizes read;
    try {
      read = parse_sieve_curve(text, "sand.csv", settings);
    } catch (const std::invalid_argument& error) {
      BOOST_ERROR(error.what());
      return;
    }
    BOOST_TEST(read.warnings.empty());
    for (const auto& [aperture, share] : passing)
      BOOST_CHECK_SMALL(read.sizes.grading.passing_at(aperture / 2e3) - share, 1e-9);
  }
}

void check_sheet_asks(const std::string& text, const std::vector<std::string>& words) {
  BOOST_TEST_CONTEXT(text) {
    tests::check_refused([&] { parse_sieve_curve(text, "sand.csv", {}); }, words);
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(sieve_sheets)

BOOST_AUTO_TEST_CASE(sieves_go_by_their_names) {
  const double median = 4.75 * std::pow(2, 0.75);
  for (const char* text : {
           "Sieve,Opening (mm),Retained (g)\n3/4 in,19,0\n3/8 in,9.5,400\n# 4,4.75,400\n# "
           "8,2.36,200\nPan,,0\n",
           "Sieve,Retained (g)\n3/4 in,0\n3/8 in,400\n# 4,400\n#8,200\nPan,0\nTotal,1000\n",
           "Sieve;Retained (g)\n¾\";0\n3/8\";400,0\nNo. 4;400,0\nNo.8;200,0\n",
           "Sieve  Passing\n1 1/2 in  100\n3/4 in  100\n3/8 in  60\nNo. 4 20\n# 8 0\n",
           "Sieve, Opening (mm), Retained (g)\n3/4 in, 19, 0\n3/8 in, 9.5, 400\n# 4, 4.75, 400\n# "
           "8, 2.36, 200\nTotal, 35.61, 1000\n",
           "Retained (g),Opening (mm),Sieve\n0,19,3/4 in\n400,9.5,3/8 in\n400,4.75,# 4\n200,2.36,# "
           "8\n0,,Pan\n",
           "Sieve No.\t% finer\n3/4\t100\n3/8\t60\n4\t20\n8\t0\n",
           "Sieve,Passing (%)\n19 mm (3/4 in),100\n3/8 in (9.5 mm),60\n4.75 mm (No. 4),20\nNo. 8 "
           "(2.36 mm),0\n",
           "Sieve    Opening (mm)   Retained (g)\n3/4 in   19             0\n3/8 in   9.5          "
           "  400\n"
           "No. 4    4.75           400\nNo. 8    2.36           200\nPan                     0\n",
           "Opening (in),Opening (mm),Retained (g),Retained (%),Passing "
           "(%)\n0.75,19,0,0,\n0.375,9.5,200,40,\n"
           "0.187,4.75,200,40,\n0.093,2.36,100,20,\n,,500,100,\n",
       }) {
    check_sheet(text, {{2.36, 0}, {4.75, 0.2}, {median, 0.5}, {9.5, 0.6}, {19, 1}});
  }
}

BOOST_AUTO_TEST_CASE(mesh_numbers_belong_to_a_series) {
  check_sheet("Mesh,Passing\n10,100\n40,30\n200,0\n", {{2, 1}, {0.425, 0.3}, {0.075, 0}});
  check_sheet("Mesh,Passing\n10,100\n48,30\n200,0\n", {{1.7, 1}, {0.3, 0.3}});
  check_sheet("Tyler mesh,Retained (g)\n+10,0\n-10+35,7\n-35+200,3\n-200,0\n",
              {{1.7, 1}, {0.425, 0.3}});
  const std::string either = "Mesh,Passing\n10,100\n35,30\n200,0\n";
  check_sheet_asks(either, {"sand.csv:2:", "size_unit = \"astm\" or \"tyler\""});
  check_sheet(either, {{0.5, 0.3}}, {.size_unit = "astm"});
  check_sheet(either, {{0.425, 0.3}}, {.size_unit = "tyler"});
  check_sheet_asks("Sieve No.,Passing\n1,100\n2,30\n3,0\n", {"sand.csv:2:", "no sieve 1"});
}

BOOST_AUTO_TEST_CASE(classes_stay_on_their_lower_bound) {
  for (const char* text : {
           "Class (mm),Mass retained (%)\n0.5 - 1,15\n1 - 2,75\n2 - 4,10\n",
           "Class (mm),Mass (g)\n>4,0\n4-2,10\n2-1,75\n1-0.5,15\n<0.5,0\nTotal,100\n",
           "Fraktion [mm];Masse [g]\n0 – 0,5;0\n0,5 – 1;15\n1 – 2;75\n2 – 4;10\n",
           "size mass\n500 - 1000 µm 150\n1 - 2 mm 750\n2 to 4 mm 100\n",
           "Mass (%),Class (mm)\n15,0.5 - 1\n75,1 - 2\n10,2 - 4\n",
           "Class (mm),Passing (%)\n0.5 - 1,15\n1 - 2,90\n2 - 4,100\n",
           "Class (mm),Cumulative retained (%)\n2 - 4,10\n1 - 2,85\n0.5 - 1,100\n",
           "Size (mm),%\n<4,100\n<2,90\n<1,15\n<0.5,0\n",
           "Size (mm),%\n>4,0\n>2,10\n>1,85\n>0.5,100\n",
           "From (mm),To (mm),Retained (%)\n4,2,10\n2,1,75\n1,0.5,15\n",
           "Phi,Retained (g)\n-2,0\n-1,10\n0,75\n1,15\n>1,0\n",
           "Size (φ),Weight (%)\n-2 to -1,10\n-1 to 0,75\n0 to 1,15\n",
       }) {
    check_sheet(text, {{0.5, 0}, {1, 0.15}, {std::pow(2, 35.0 / 75), 0.5}, {2, 0.9}, {4, 1}});
  }
  check_sheet_asks("Class (mm),Retained\n0.5-2,15\n1-4,75\n", {"sand.csv:3:", "line 2"});
  check_sheet_asks("Class (mm),Retained\n>2,30\n1-2,70\n", {"30 %", "largest_diameter"});
  check_sheet_asks("Midpoint (mm),Retained\n3,0\n1.5,70\n0.75,30\n", {"size_column"});
}

BOOST_AUTO_TEST_CASE(the_tare_comes_off_gross_masses) {
  const std::vector<std::pair<double, double>> passing{{0.5, 0}, {1, 0.25}, {2, 1}};
  const std::string rows = "\n2,400,400\n1,380,455\n0.5,350,375\nPan,300,300\n";
  for (const char* header :
       {"Opening (mm),Mass of sieve (g),Mass of sieve + soil retained (g)",
        "Size (mm),Tare (g),Gross (g)", "Size (mm),Empty sieve (g),Sieve and sample (g)",
        "Sieve,Sieve,Sieve +\nopening,mass,soil\n(mm),(g),(g)",
        "Size (mm),Sieve weight before (g),Sieve weight after (g)"}) {
    check_sheet(header + rows, passing);
  }
  check_sheet(
      "Size (mm),Sieve (g),Sieve + retained (g),Soil "
      "(g)\n2,400,400,0\n1,380,455,75\n0.5,350,375,25\n",
      passing);
  const std::string unclear = "Size (mm),Tare (g),Retained (g)" + rows;
  check_sheet_asks(unclear, {"sand.csv:1:", "tare_column"});
  check_sheet(unclear, passing, {.tare_column = "Tare"});
  const std::string gross = "Size (mm),Dish + retained (g)\n2,20\n1,95\n0.5,45\n";
  check_sheet_asks(gross, {"sand.csv:1:", "tare"});
  check_sheet(gross, passing, {.tare = 0.02});
}

BOOST_AUTO_TEST_CASE(no_row_is_lost_in_silence) {
  const std::string head = "Size (mm),Retained (g)\n8,0\n";
  check_sheet_asks(head + "# 4,30\n2,50\n1,20\n", {"sand.csv:3:", "\"No. 4\"", "\"## 4\""});
  check_sheet(head + "No. 4,30\n2,50\n1,20\n", {{4.75, 0.7}});
  check_sheet(head + "# 4 samples were mixed\n2,80\n1,20\nD50,3\nCu,2\n", {{2, 0.2}});
  check_sheet_asks("Size (mm),Retained (g)\nOversize,10\n2,80\n1,20\n",
                   {"sand.csv:2:", "Oversize"});
  check_sheet_asks(head + "2,80\n1,20\n0.5;10\n", {"sand.csv:5:"});
  for (const auto& [text, words] : std::vector<std::pair<std::string, std::string>>{
           {head + "## 4,30\n2,80\n1,20\n", "line 3"},
           {head + "2,80\n1,20\nTotal,120\n", "the total is 120"},
           {"Initial dry mass (g),120\n" + head + "2,80\n1,20\n", "the total is 120"}}) {
    const std::vector<std::string> warnings = parse_sieve_curve(text, "", {}).warnings;
    BOOST_TEST((warnings.size() == 1 && warnings[0].find(words) != std::string::npos), text);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::io
