#include <fmt/format.h>

#include <numbers>

#include "dem/parallel/random.hpp"
#include "io/files/text.hpp"
#include "io/formats/conversion.hpp"
#include "io/formats/packing_file.hpp"
#include "io/results/results_file.hpp"
#include "tests/postproc/fixtures.hpp"

namespace arenite::io {
namespace {

ForeignPacking packing_in(const std::string& text, const ReadSettings& settings = {}) {
  return parse_packing(text, "beads", settings);
}

void check_packing_refused(const std::string& text, const std::vector<std::string>& words,
                           const ReadSettings& settings = {}) {
  tests::check_refused([&] { packing_in(text, settings); }, words);
}

bool lies_at(const dem::Vector<3>& vector, const dem::Vector<3>& expected) {
  return (vector - expected).norm() <= 1e-12 * expected.norm();
}

std::string dump_frame(int step, const std::string& columns, const std::string& rows,
                       const std::string& box = "pp ff pp\n0 10\n0 10\n-5 5\n") {
  return fmt::format(
      "ITEM: TIMESTEP\n{}\nITEM: NUMBER OF ATOMS\n{}\nITEM: BOX BOUNDS {}ITEM: ATOMS {}\n{}", step,
      std::ranges::count(rows, '\n'), box, columns, rows);
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(packing_formats, tests::Scratch)

BOOST_AUTO_TEST_CASE(a_dump_has_its_columns_in_any_order) {
  const ForeignPacking packing =
      packing_in("ITEM: UNITS\ncgs\nITEM: TIME\n0.5\n" +
                 dump_frame(7, "diameter z id ix y x mass type vy omegaz element",
                            "2 3 9 1 2 1 5 2 4 6 Si \n1 -3 4 0 5 6 7 1 0 0 O\n"));
  BOOST_TEST_REQUIRE(packing.grains.size() == 2U);
  const ForeignGrain& grain = packing.grains[1];
  BOOST_TEST((grain.id == 9 && grain.type == 2 && grain.radius == 0.01 && grain.mass == 0.005));
  BOOST_TEST(lies_at(grain.position, {0.01, 0.02, 0.03}));
  BOOST_TEST((lies_at(grain.velocity, {0, 0.04, 0}) && lies_at(grain.spin, {0, 0, 6})));
  BOOST_TEST((packing.periodic == std::array{true, false, true}));
  BOOST_TEST(packing.notes.at(0).ends_with("\"ix\", \"element\"."));
}

BOOST_AUTO_TEST_CASE(a_tilted_box_is_found_within_its_bounds) {
  // The cell spans 1 to 11, 2 to 12 and 3 to 13, with tilts 2, -1 and -3.
  const std::string bounded = dump_frame(0, "id xs ys zs radius", "1 0.5 0.25 1 1\n",
                                         "xy xz yz pp pp pp\n0 13 2\n-1 12 -1\n3 13 -3\n");
  // The same, turned by a right angle about z.
  const std::string turned = dump_frame(0, "id xs ys zs radius", "1 0.5 0.25 1 1\n",
                                        "abc origin pp pp pp\n0 10 0 -2\n-10 2 0 1\n3 -1 10 3\n");
  for (const std::string& text : {bounded, turned}) {
    const ForeignPacking packing = packing_in(text);
    BOOST_TEST(packing.edges.isApprox(dem::Tensor<3>{{10, 2, -1}, {0, 10, -3}, {0, 0, 10}}));
    BOOST_TEST(lies_at(packing.origin, {1, 2, 3}));
    BOOST_TEST(lies_at(packing.grains[0].position, {5.5, 1.5, 13}));
  }
}

BOOST_AUTO_TEST_CASE(the_last_frame_is_taken_unless_it_is_cut_off) {
  const std::string first =
      dump_frame(0, "x y z radius", "") + dump_frame(100, "x y z radius", "1 1 1 0.5\n");
  const std::string whole = first + dump_frame(200, "x y z radius", "2 2 2 0.5\n3 3 3 0.25\n");
  BOOST_TEST(packing_in(whole).grains.size() == 2U);
  BOOST_TEST(packing_in(whole, {.timestep = 100}).grains.size() == 1U);
  check_packing_refused(whole, {"`timestep` 150", "from 0 to 200"}, {.timestep = 150});
  check_packing_refused(whole, {"no atoms"}, {.timestep = 0});
  for (std::size_t length = first.size() + 14; length + 4 < whole.size(); ++length) {
    check_packing_refused(whole.substr(0, length), {"beads:"});
    BOOST_TEST(packing_in(whole.substr(0, length), {.timestep = 100}).grains.size() == 1U);
  }
  check_packing_refused(whole.substr(0, whole.size() - 7), {"cut off", "timestep = 100"});
  BOOST_TEST(packing_in(whole.substr(0, whole.size() - 1)).warnings.size() == 1U);
}

BOOST_AUTO_TEST_CASE(a_dump_without_sizes_takes_them_from_the_case) {
  const std::string text = dump_frame(0, "id type x y z c_1", "1 2 0 0 0 3\n2 1 1 1 1 4\n");
  check_packing_refused(text, {"beads:9:", "`radii`", "`columns`"});
  BOOST_TEST(packing_in(text, {.radii = {0.1, 0.2}}).grains[0].radius == 0.2);
  BOOST_TEST(packing_in(text, {.columns = {"id", "-", "x", "y", "z", "d"}}).grains[1].radius == 2);
  check_packing_refused(text, {"`length_unit`"}, {.columns = {"id", "-", "x", "y", "z", "d (mm)"}});
  check_packing_refused(text, {"6 columns"}, {.columns = {"x", "y"}});
  check_packing_refused(dump_frame(0, "id x y z radius", "1 0 0 0 1\n1 2 2 2 1\n"),
                        {":11:", "duplicate id 1"});
  check_packing_refused(dump_frame(0, "x y z radius", "0 nan 0 1\n"), {":10:", "nan"});
}

BOOST_AUTO_TEST_CASE(yade_files_are_in_metres_with_radii) {
  for (const std::string text :
       {"#format x_y_z_r\n1\t2\t3\t0.5\n4\t5\t6\t0.25\n",
        "#format id_x_y_z_r_matId\n0 1 2 3 0.5 0\n1 4 5 6 0.25 1\n",
        "#format x_y_z_r_attrs\n# x y z r note\n1 2 3 0.5 7 8\n4 5 6 0.25 7 8\n",
        "1 2 3 0.5 -1\n4 5 6 0.25 -1\n", "##PERIODIC:: 7 8 9\n1 2 3 0.5 -1\n4 5 6 0.25 -1\n"}) {
    const ForeignPacking packing = packing_in(text);
    BOOST_TEST((packing.warnings.empty() && packing.grains.at(1).radius == 0.25), text);
    BOOST_TEST(lies_at(packing.grains[0].position, {1, 2, 3}), text);
    BOOST_TEST(packing.grains[1].type == (text.find("matId") == std::string::npos ? 1 : 2));
    BOOST_TEST(packing.edges(1, 1) == (text.starts_with("##") ? 8 : 0));
  }
  check_packing_refused("##PERIODIC:: 7 8 9\n1 2 3 0.5 -1\n4 5 6 0.25 0\n", {"beads:3:", "clump"});
}

BOOST_AUTO_TEST_CASE(every_form_of_a_table_gives_the_same_grains) {
  for (const std::string text :
       {"x [m],y [m],z [m],radius [m]\n0.001,0.002,0.003,0.0005\n0.004,0,0,0.00025\n",
        "Scan 4\n\nDIAMETER (MM);Z (mm);Y (mm);X (mm);Note\n1;3;2;1;a\n;;;;\n0,5;0;0;4;b\n",
        "x_mm\ty_mm\tz_mm\td_\u00b5m\n1\t2\t3\t1000\n4\t0\t0\t500\n",
        "# x y z r\n0.001 0.002 0.003 0.0005\n0.004 0 0 0.00025\n",
        "x,y,z,r\nm,m,m,m\n1e-3,2e-3,3e-3,5e-4\n4e-3,0,0,2.5e-4\n",
        "\"radius\",\"Points:0\",\"Points:1\",\"Points:2\"\n5e-4,1e-3,2e-3,3e-3\n2.5e-4,4e-3,0,0\n",
        (",pos_x (cm),pos_y (cm),pos_z (cm),r (cm),material\n"
         "0,.1,.2,.3,.05,sand\n1,.4,0,0,.025,steel\n")}) {
    BOOST_TEST_CONTEXT(text) {
      const ForeignPacking packing = packing_in(text);
      BOOST_TEST_REQUIRE(packing.grains.size() == 2U);
      BOOST_TEST(lies_at(packing.grains[0].position, {1e-3, 2e-3, 3e-3}));
      BOOST_CHECK_CLOSE(packing.grains[1].radius, 2.5e-4, 1e-10);
    }
  }
}

BOOST_AUTO_TEST_CASE(what_a_table_leaves_open_is_asked_for_by_key) {
  check_packing_refused("x,y,z,size\n1,2,3,4\n", {"radii or diameters", "`columns`"});
  check_packing_refused("1.5,2,3,4\n", {"radii or diameters", "`columns`"});
  check_packing_refused("x,y,z,r\n1,2,3,0.5\n", {"in m or in mm", "length_unit"});
  check_packing_refused("x,y,z,r (mm)\n1,2,3,0.5\n", {"\"x\" has no unit", "length_unit"});
  check_packing_refused("x,y,z,r (px)\n1,2,3,0.5\n", {"px", "`columns`"});
  check_packing_refused("x,y,z,r,d\n1,2,3,1,1\n", {"beads:2:", "twice", "`columns`"});
  check_packing_refused("x,y,z,r\n1,2,3,1\n1,,3,1\n", {"beads:3:", "\"y\""});
  check_packing_refused("x,y,z,r\n1,2,3,1\n", {"`timestep`"}, {.timestep = 1});
  const ForeignGrain grain =
      packing_in("x,y,z,size,vx,mass (g)\n1,2,3,4,5,6\n",
                 {.length_unit = "mm", .columns = {"x", "y", "z", "diameter", "vx", "mass"}})
          .grains[0];
  BOOST_TEST((grain.radius == 2e-3 && grain.velocity[0] == 5e-3 && grain.mass == 6e-3));
  BOOST_TEST(packing_in("x,y,z,r\n1,2,3,1e-3\n").warnings.at(0).find("`length_unit`") !=
             std::string::npos);
}

BOOST_AUTO_TEST_CASE(conversions_keep_every_bit) {
  const dem::KeyedRandom random(1, "rows");
  std::string rows;
  for (int i = 0; i < 60; ++i) {
    rows += fmt::format("{} {} {} {} {} {} {} {} {}\n", 200 - 3 * i, 1 + i % 3,
                        3 + 5 * random.uniform(i, 0), 1 + 8 * random.uniform(i, 1),
                        8 * random.uniform(i, 2) - 4, 0.1 * random.uniform(i, 3),
                        900 + random.uniform(i, 4), random.normal(i, 3), random.normal(i, 4));
  }
  const std::string dump = dump_frame(0, "id type x y z radius density vz omegay", rows,
                                      "xy xz yz pp ff pp\n0 12 2\n0 10 0\n-5 5 0\n");
  const ForeignPacking first = packing_in(dump);
  convert_packing({put("a.dump", dump), folder / "b.data", ExportFormat::data});
  const ForeignPacking table =
      convert_packing({folder / "b.data", folder / "c.csv", ExportFormat::csv});
  BOOST_TEST(table.notes.back().ends_with(
      "box = [0, 10, 0, 10, -5, 5, 2, 0, 0] and periodic = [true, false, true]."));
  convert_packing({.from = folder / "c.csv",
                   .to = folder / "d.data",
                   .periodic = {true, false, true},
                   .box = {0, 10, 0, 10, -5, 5, 2, 0, 0}});
  const ForeignPacking last = packing_in(read_text(folder / "d.data"));
  BOOST_TEST((last.edges == first.edges && last.periodic == first.periodic));
  BOOST_TEST_REQUIRE(last.grains.size() == 60U);
  for (std::size_t i = 0; i < 60; ++i) {
    const ForeignGrain& a = first.grains[i];
    const ForeignGrain& b = last.grains[i];
    BOOST_TEST((a.id == b.id && a.type == b.type && a.radius == b.radius &&
                a.density == b.density && a.position == b.position && a.velocity == b.velocity &&
                a.spin == b.spin));
  }
}

BOOST_AUTO_TEST_CASE(a_data_file_suits_lammps) {
  const std::string dump = dump_frame(0, "x y z radius", "9 12 0 0.5\n8 5 1 0.5\n",
                                      "xy xz yz pp ff pp\n0 17 7\n0 10 0\n-5 5 0\n");
  const ForeignPacking written = convert_packing({put("a.dump", dump), folder / "b.data"});
  BOOST_TEST(written.warnings.back().find("`density`") != std::string::npos);
  const ForeignPacking read = packing_in(read_text(folder / "b.data"));
  BOOST_TEST((read.grains[1].id == 2 && read.origin[1] + read.edges(1, 1) > 12));
  BOOST_TEST(std::abs(read.edges(0, 1)) <= 5);
}

BOOST_AUTO_TEST_CASE(stored_specimens_are_converted_in_their_own_dimension) {
  const dem::Specimen<2> lattice = tests::square_lattice(4);
  save_stage(folder, "pack", "pack", {}, lattice);
  convert_packing({folder / results_file_name, folder / "a.csv", ExportFormat::csv});
  const ForeignPacking read = packing_in(read_text(folder / "a.csv"));
  BOOST_TEST((read.is_plane && read.grains.size() == lattice.grains.size()));
  BOOST_TEST(read.grains[5].radius == lattice.grains[5].radius);
  convert_packing({folder / "a.csv", folder / "a.vtu", ExportFormat::vtu});
  const std::string grid = read_text(folder / "a.vtu");
  BOOST_TEST(grid.find(fmt::format("NumberOfPoints=\"{}\"", read.grains.size())) !=
             std::string::npos);
  BOOST_TEST(grid.find(fmt::format("Name=\"radius\" format=\"ascii\">\n{}\n",
                                   read.grains[0].radius)) != std::string::npos);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::io
