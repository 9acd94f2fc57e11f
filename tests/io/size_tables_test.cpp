#include "io/formats/size_tables.hpp"

#include <cmath>

#include "tests/postproc/fixtures.hpp"

namespace arenite::io {
namespace {

void check_sieves_refused(const std::string& text, const std::vector<std::string>& words,
                          const SizeTableSettings& settings = {}) {
  tests::check_refused([&] { parse_sieve_curve(text, "sand.csv", settings); }, words);
}

/// By weighing the grains one by one.
double mass_passing(const dem::SizeDistribution& sizes, std::size_t count, double diameter) {
  double passing = 0;
  double total = 0;
  for (std::size_t rank = 0; rank < count; ++rank) {
    const double radius = sizes.radius_at(rank, count);
    total += std::pow(radius, sizes.power);
    if (2 * radius < diameter) passing = total;
  }
  return passing / total;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(size_tables)

BOOST_AUTO_TEST_CASE(every_form_of_a_sieve_analysis_gives_the_same_curve) {
  for (const std::string text :
       {"Aperture (mm),Passing (%)\n4,100\n2,100\n1,75\n0.5,25\n0.25,0\n0.125,0\n",
        "Sable 2\n\nOuverture [µm];Refus "
        "[g]\n;\n250;12,5\n500;25\n1000;12,5\n2000;0\nFond;0\nTotal;50\n",
        "size_mm\tfraction finer\n0.25\t0\n0.5\t0.25\n1\t0.75\n2\t1\n",
        "d (mm);Cumulative % retained\n2;0\n1;25\n0,5;75\n0,25;100\n",
        "Sieve,Opening (mm),Mass retained (g),% retained,% "
        "passing\n#10,2,0,0,100\n#18,1,5,25,75\n#35,0.5,10,50,25\n#60,0.25,5,25,0\nPan,,0,0,\n",
        "Sieve,Retained (%)\n2 mm,\n1 mm,25\n500 µm,50\n250 µm,25\n",
        "size (mm),retained\npan,0\n0.25,1\n0.5,2\n1,1\n2,0\n",
        "aperture_um,Q1\n2000,0\n1000,3\n500,6\n250,3\n125,0\n0,0\n"}) {
    BOOST_TEST_CONTEXT(text) {
      const MeasuredSizes read = parse_sieve_curve(text, "sand.csv", {});
      BOOST_TEST(read.warnings.empty());
      BOOST_TEST(read.sizes.grading.radii == std::vector<double>({125e-6, 250e-6, 500e-6, 1e-3}),
                 boost::test_tools::tolerance(1e-12) << boost::test_tools::per_element());
      BOOST_TEST(read.sizes.grading.passing == std::vector<double>({0, 0.25, 0.75, 1}));
    }
  }
}

BOOST_AUTO_TEST_CASE(what_a_curve_leaves_open_is_asked_for_by_key) {
  check_sieves_refused("size,passing\n1,0\n2,100\n", {"m, mm or um", "size_unit"});
  check_sieves_refused("size (mm),passing\n1,0\n2,100\n", {"leave size_unit out"},
                       {.size_unit = "um"});
  check_sieves_refused("size (mm),mass\n1,10\n2,30\n4,60\n", {"passing or retained", "amounts"});
  check_sieves_refused("size (mm),retained (%)\n4,0\n2,40\n1,100\n", {"cumulative", "amounts"});
  check_sieves_refused("size (mm),A,B\n1,0,0\n2,100,100\n", {"amount_column", "\"B\""});
  check_sieves_refused("a,b,passing\n1,1,0\n2,2,100\n", {"size_column"});
  check_sieves_refused("size (mm),passing\n1,0\n2,60\n3,50\n4,100\n", {"sand.csv:4:", "finer"});
  check_sieves_refused("size (mm),passing\n1,0\n2,60\n2,100\n", {"sand.csv:4:", "line 3"});
  check_sieves_refused("size (mm),passing\n1,0\n2,-60\n", {"sand.csv:3:"});
  check_sieves_refused("size (mm),passing\n1,20\n2,100\n", {"20 %", "smallest_diameter"});
  check_sieves_refused("size (mm),passing\n1,0\n2,70\n", {"30 %", "largest_diameter"});
}

BOOST_AUTO_TEST_CASE(bounds_extend_or_cut_the_curve) {
  const std::string text = "size (mm),passing\n1,5\n4,85\n";
  const MeasuredSizes wide =
      parse_sieve_curve(text, "", {.smallest_diameter = 5e-4, .largest_diameter = 8e-3});
  BOOST_TEST(wide.sizes.grading.passing == std::vector<double>({0, 0.05, 0.85, 1}));
  const MeasuredSizes cut =
      parse_sieve_curve(text, "", {.smallest_diameter = 2e-3, .largest_diameter = 8e-3});
  BOOST_CHECK_CLOSE(cut.sizes.grading.passing_at(2e-3), 0.40 / 0.55, 1e-10);
  BOOST_TEST(parse_sieve_curve(text, "", {.largest_diameter = 8e-3})
                 .warnings.at(0)
                 .find("5 % of the mass is finer") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(spheres_and_discs_weigh_what_the_curve_says) {
  dem::SizeDistribution sizes =
      parse_sieve_curve("d (mm),passing (%)\n0.5,0\n1,30\n1.5,30\n3,100\n", "", {}).sizes;
  dem::SizeDistribution even{
      .kind = dem::SizeDistribution::Kind::by_volume, .radius = 1.25, .spread = 0.6};
  for (const int power : {2, 3}) {
    sizes.power = even.power = power;
    BOOST_CHECK_SMALL(mass_passing(sizes, 20000, 1.2e-3) - 0.3, 1e-3);
    BOOST_CHECK_SMALL(mass_passing(sizes, 20000, std::sqrt(4.5) * 1e-3) - 0.65, 2e-3);
    BOOST_CHECK_CLOSE(sizes.grading_of(20000).radius_passing(0.15), std::sqrt(0.5) * 0.5e-3, 0.1);
    for (const double diameter : {1.5, 2.5, 3.5}) {
      BOOST_CHECK_SMALL(mass_passing(even, 20000, diameter) - (diameter - 1) / 3, 1e-3);
    }
    // Few grains have the same mean volume as many.
    BOOST_CHECK_CLOSE(sizes.mean_power(power, 7), sizes.mean_power(power, 5000), 1e-8);
  }
}

BOOST_AUTO_TEST_CASE(lists_give_each_size_its_share) {
  for (const std::string text : {"diameter (µm)\n3000\n1000\n1000\n2000\n",
                                 "Radius [mm]\n1,5\n0,5\n\n0,5\n1\n", "3 mm\n1 mm\n1000um\n2 mm\n",
                                 "bead,d_mm,count\n1,3,5\n2,1,10\n3,2,5\n4,9,0\nMean,1.75,5\n"}) {
    const dem::SizeDistribution sizes = parse_diameter_list(text, "", {}).sizes;
    for (std::size_t rank = 0; rank < 8; ++rank) {
      BOOST_CHECK_CLOSE(sizes.radius_at(rank, 8),
                        rank < 4   ? 5e-4
                        : rank < 6 ? 1e-3
                                   : 1.5e-3,
                        1e-10);
    }
  }
  BOOST_TEST(parse_diameter_list("1.5, 2.5, 3.5\n", "", {.size_unit = "m", .size_is = "radius"})
                 .sizes.radii == std::vector<double>({1.5, 2.5, 3.5}));
  tests::check_refused([] { parse_diameter_list("3100\n2900\n", "", {}); }, {"size_unit"});
  tests::check_refused([] { parse_diameter_list("d (mm)\n1\n-2\n", "a", {}); }, {"a:3:"});
  tests::check_refused([] { parse_diameter_list("d (mm),passing\n1,0\n2,100\n", "", {}); },
                       {"sieve_curve"});
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::io
