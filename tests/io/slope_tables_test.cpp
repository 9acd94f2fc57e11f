#include "io/formats/slope_tables.hpp"

#include <boost/test/unit_test.hpp>

#include "tests/postproc/fixtures.hpp"

namespace arenite::tests {

BOOST_FIXTURE_TEST_SUITE(slope_tables, Scratch)

BOOST_AUTO_TEST_CASE(each_form_of_a_record_gives_the_same_shaking) {
  const std::vector<std::pair<std::string, io::AccelerogramSettings>> forms{
      {"time (s),acceleration (g)\n0,0\n0.02,0.1\n0.04,-0.2\n", {}},
      {"Station 4\nt [ms];a [cm/s²];v [cm/s]\n100;0;0\n120;98,0665;1\n140;-196,133;2\n", {}},
      {"Time(sec) Accel(m/s/s)\n0 0\n0.02 0.980665\n0.04 -1.96133\n", {}},
      {"time,EW (%g),NS (%g)\n0,1,0\n0.02,2,10\n0.04,3,-20\n", {.acceleration_column = "NS"}},
      {"0 0\n0.02 98.0665\n0.04 -196.133\n", {.acceleration_unit = "gal"}},
      {"0\n0.1\n-0.2\n", {.acceleration_unit = "g", .record_step = 0.02}},
      {"A RECORD\nSomewhere\nACCELERATION TIME SERIES IN UNITS OF G\n"
       "NPTS=      3, DT=   .0200 SEC,\n  .0000000E+00  .1000000E+00\n -.2000000E+00\n",
       {}}};
  for (const auto& [text, settings] : forms) {
    const io::Accelerogram record = io::read_accelerogram(put("a.txt", text), settings);
    BOOST_TEST_REQUIRE(record.times.size() == 3, text);
    BOOST_TEST(record.times[2] == 0.04, boost::test_tools::tolerance(1e-9));
    BOOST_TEST(record.main[2] == -1.96133, boost::test_tools::tolerance(1e-9));
  }
}

BOOST_AUTO_TEST_CASE(doubtful_records_are_refused) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"time,acceleration\n0,0\n1,1\n", "acceleration_unit"},
      {"time,velocity (cm/s)\n0,0\n1,1\n", "acceleration_unit"},
      {"time,EW (g),NS (g)\n0,0,0\n1,1,1\n", "acceleration_column"},
      {"acceleration (g)\n0\n1\n", "record_step"},
      {"time,a (g)\n0,0\n1,1\n1,2\n", "must rise"},
      {"time,a (g)\n#DIV/0!,0\n1,1\n2,2\n", "neither"},
      {"time,a (g)\n0,0\n1,\n2,2\n", "a gap"},
      {"A\nB\nIN UNITS OF G\nNPTS= 4, DT= .02 SEC\n0 1 2\n", "3 values"},
      {"A\nB\nIN UNITS OF CM/S\nNPTS= 3, DT= .02 SEC\n0 1 2\n", "not one of acceleration"}};
  for (const auto& fault : faults) {
    check_refused([&] { io::read_accelerogram(put("a.txt", fault.first), {}); },
                  {"a.txt", fault.second});
  }
}

BOOST_AUTO_TEST_CASE(a_line_is_found_among_other_columns) {
  const auto file = put("line.csv", "point,Elevation (ft),Distance (km)\n1,100,0\n2,50,0.25\n");
  const dem::Polyline line = io::read_polyline(file, {});
  BOOST_TEST((line.at(1) - dem::Vector<2>(250, 15.24)).norm() < 1e-9);
  check_refused([&] { io::read_polyline(file, {.length_unit = "m"}); }, {"length_unit"});
  check_refused([&] { io::read_polyline(put("b.csv", "x,y,z\n0,0,0\n1,1,1\n"), {}); }, {"columns"});
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
