// Files as other programs really write them.

#include <fmt/format.h>

#include "io/files/inflate.hpp"
#include "io/files/text.hpp"
#include "io/formats/conversion.hpp"
#include "io/formats/lines.hpp"
#include "io/formats/load.hpp"
#include "io/formats/packing_file.hpp"
#include "io/results/results_file.hpp"
#include "tests/postproc/fixtures.hpp"

namespace arenite::io {
namespace {

using std::string_literals::operator""s;

bool any_says(const std::vector<std::string>& lines, const std::string& words) {
  return std::ranges::any_of(
      lines, [&](const std::string& line) { return line.find(words) != std::string::npos; });
}

std::string open_dump(const std::string& columns, const std::string& rows) {
  return fmt::format(
      "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n{}\nITEM: BOX BOUNDS ff ff ff\n0 9\n0 9\n0 9\n"
      "ITEM: ATOMS {}\n{}",
      std::ranges::count(rows, '\n'), columns, rows);
}

/// Nine columns of three grains, 1 mm apart, in a box of 3 mm by 3 mm by `height`.
std::string cubic_data(double diameter, double density, double height = 3e-3) {
  std::string text = fmt::format(
      "title\n\n27 atoms\n1 atom types\n0 3e-3 xlo xhi\n0 3e-3 ylo yhi\n0 {} zlo zhi\n\nAtoms\n\n",
      height);
  for (int i = 0; i < 27; ++i) {
    text += fmt::format("{} 1 {} {} {}e-3 {}e-3 {}e-3\n", i + 1, diameter, density, i % 3,
                        i / 3 % 3, i / 9);
  }
  return text;
}

dem::Specimen<3> three_materials() {
  dem::Specimen<3> base = tests::glass<3>();
  base.materials = {{.name = "a", .density = 1000},
                    {.name = "b", .density = 2000},
                    {.name = "c", .density = 3000}};
  return base;
}

}  // namespace

struct ForeignFiles : tests::Scratch {
  Loaded<3> load(const std::string& text, LoadSettings<3> settings = {},
                 const dem::Specimen<3>& base = tests::glass<3>()) const {
    settings.file = put("grains", text);
    return load_grains(settings, base);
  }

  [[nodiscard]] std::vector<int> materials_of(const std::string& text,
                                              const std::vector<int>& chosen = {}) const {
    const Loaded<3> loaded = load(text, {.file = "", .materials = chosen}, three_materials());
    std::vector<int> materials;
    materials.reserve(loaded.specimen.grains.size());
    for (const auto& grain : loaded.specimen.grains) materials.push_back(grain.material);
    return materials;
  }
};

BOOST_FIXTURE_TEST_SUITE(foreign_files, ForeignFiles)

BOOST_AUTO_TEST_CASE(gzipped_text_is_known_by_its_content) {
  // printf 'a,b\n1,2\n' | gzip -n
  const std::string packed =
      "\x1F\x8B\x08\x00\x00\x00\x00\x00\x00\x03\x4B\xD4\x49\xE2"
      "\x32\xD4\x31\xE2\x02\x00\x7B\x07\x97\x0A\x08\x00\x00\x00"s;
  BOOST_TEST(read_text(put("table.csv", packed)) == "a,b\n1,2\n");
  BOOST_TEST(read_text(put("appended", packed + packed + "\0\0"s)) == "a,b\n1,2\na,b\n1,2\n");
  for (std::size_t length = 3; length < packed.size(); ++length) {
    tests::check_refused([&] { read_text(put("cut", packed.substr(0, length))); },
                         {"cut:", "cut off"});
  }
  std::string damaged = packed;
  damaged[packed.size() - 6] ^= 1;
  tests::check_refused([&] { read_text(put("a", damaged)); }, {"damaged"});
  std::string many;
  for (int i = 0; i < 20; ++i) many += packed;
  tests::check_refused([&] { inflated(many, "many", {"a case", 100}); }, {"many", "too much"});
}

BOOST_AUTO_TEST_CASE(a_column_may_come_twice_if_both_agree) {
  const std::string columns = "id type type x y z radius";
  const ForeignPacking packing = parse_packing(open_dump(columns, "1 2 2 1 1 1 0.002\n"), "a", {});
  BOOST_TEST((packing.grains.at(0).type == 2 && packing.notes.empty()));
  tests::check_refused([&] { load(open_dump(columns, "1 2 3 1 1 1 0.002\n")); },
                       {":10:", "differ", "`columns`"});
  BOOST_TEST(parse_packing("x (m),y (m),r (m),r (mm)\n1,2,0.003,3\n", "a", {}).grains.size() == 1U);
}

BOOST_AUTO_TEST_CASE(types_keep_the_files_own_numbering) {
  const std::string columns = "type x y z radius";
  const std::string gaps = open_dump(columns, "7 1 1 1 0.01\n2 2 2 2 0.01\n");
  BOOST_TEST((materials_of(gaps, {2, 0}) == std::vector{0, 2}));
  tests::check_refused([&] { static_cast<void>(materials_of(gaps)); }, {"type 7", "`materials`"});
  const std::string from_zero = open_dump(columns, "2 1 1 1 0.01\n0 2 2 2 0.01\n");
  BOOST_TEST((materials_of(from_zero) == std::vector{2, 0}));
  BOOST_TEST(any_says(load(from_zero, {}, three_materials()).notes, "\"c\" for type 2"));
  // Yade counts from 0, also where only its walls have that material.
  BOOST_TEST(
      (materials_of("#format x_y_z_r_matId\n0 0 0 0.01 1\n1 1 1 0.01 2\n") == std::vector{1, 2}));
  BOOST_TEST((materials_of(open_dump("type typelabel x y z radius",
                                     "1 c 1 1 1 0.01\n2 a 2 2 2 0.01\n")) == std::vector{2, 0}));
  const std::string sizeless = open_dump("type x y z", "7 1 1 1\n2 2 2 2\n");
  BOOST_TEST(parse_packing(sizeless, "a", {.radii = {0.1, 0.2}}).grains[0].radius == 0.2);
}

BOOST_AUTO_TEST_CASE(hybrid_styles_and_further_sections_are_read) {
  const auto data = [](const std::string& style, const std::string& first,
                       const std::string& second) {
    return fmt::format(
        "title\n\n2 atoms\n1 atom types\n1 bonds\n1 bond types\n\nMasses\n\n1 1\n\n"
        "PairIJ Coeffs # lj/cut\n\n1 1 1 1 1\n\nAtoms # {}\n\n1 1 0 0 0 {} 0 0 0\n"
        "2 1 1 2 3 {} 0 0 0\n\nVelocities\n\n1 0 0 0 0 0 0\n2 4 5 6 0 0 0\n\n"
        "history # d_age\n\n1 0\n2 0\n\nBonds\n\n1 1 1 2\n",
        style, first, second);
  };
  const std::vector<std::string> names{"id", "type", "x", "y", "z", "-", "diameter", "density"};
  for (const ForeignPacking& packing :
       {parse_packing(data("hybrid", "0.001 2500 1", "0.004 900 1"), "a", {}),
        parse_packing(data("hybrid", "1 0.001 2500", "1 0.004 900"), "a", {}),
        parse_packing(data("other", "1 0.001 2500", "1 0.004 900"), "a", {.columns = names})}) {
    const ForeignGrain& grain = packing.grains.at(1);
    BOOST_TEST((grain.radius == 0.002 && grain.density == 900 && grain.position[2] == 3 &&
                grain.velocity[0] == 4));
    BOOST_TEST((packing.warnings.size() == 2 && any_says(packing.warnings, "history") &&
                any_says(packing.warnings, "bonds")));
  }
  tests::check_refused([&] { load(data("hybrid", "1 2 2.5", "1 2 2.5")); }, {"`columns`"});
}

BOOST_AUTO_TEST_CASE(lethes_insertions_are_read) {
  const std::string list =
      "subsection lagrangian physical properties\n subsection particle type 0\n"
      "  set diameter = 0.004\n  set density particles = 900\n end\nend\n"
      "subsection insertion info\n set insertion method = list\n set list x = 0., \\\n 0.01\n"
      " set list y = 0, 0.02 # m\n set list z = 0, 0.03\n set list velocity y = -1, -2\nend\n";
  const std::string file =
      "p_x; p_y; p_z; v_x; v_y; v_z; w_x; w_y; w_z; diameters;\n"
      "0; 0; 0; 0; -1; 0; 0; 0; 0; 0.004;\n0.01; 0.02; 0.03; 0; -2; 0; 0; 0; 0; 0.004;\n";
  for (const std::string& text : {list, file}) {
    const ForeignGrain grain = parse_packing(text, "a", {}).grains.at(1);
    BOOST_TEST((grain.position == dem::Vector<3>(0.01, 0.02, 0.03) && grain.radius == 0.002 &&
                grain.velocity[1] == -2));
  }
  BOOST_TEST(parse_packing(list, "a", {}).grains[0].density == 900);
  tests::check_refused([&] { load(respelled(list, {{"0, 0.03", "0"}})); }, {":12:", "list z"});
  tests::check_refused([&] { load(respelled(list, {{"= list", "= volume"}})); }, {".pvtu"});
}

BOOST_AUTO_TEST_CASE(paraviews_tables_give_one_time_and_its_points) {
  const std::string text =
      R"("TimeStep","x","radii","linVelVec:0","Points:0","Points:1","Points:2")"
      "\n0,9,0.001,0,1,2,3\n1,9,0.001,7,4,5,6\n";
  const ForeignPacking last = parse_packing(text, "a", {});
  BOOST_TEST((last.grains.size() == 1 && last.grains[0].position[0] == 4 &&
              last.grains[0].velocity[0] == 7));
  BOOST_TEST(parse_packing(text, "a", {.timestep = 0}).grains.at(0).position[0] == 1);
}

BOOST_AUTO_TEST_CASE(what_is_not_read_is_named_with_a_way_round) {
  for (const auto& [bytes, words] : std::vector<std::pair<std::string, std::string>>{
           {"\x10\0\0\0LammpS RestartT\0"s, "-restart2data"},
           {"\xF6\xFF\0\0DUMPCUSTOM"s, "dump custom"},
           {"1\nAtoms. Timestep: 0\n1 0 0 0\n", "dump custom"},
           {"units si\natom_style sphere\n", "write_data"},
           {"\xFD\x37zXZ\0"s, "unxz"},
           {open_dump("x y z radius shapex", "1 1 1 1 1\n"), "only spheres"}}) {
    tests::check_refused([&, text = bytes] { load(text); }, {"grains", words});
  }
}

BOOST_AUTO_TEST_CASE(units_that_give_no_real_grains_are_doubted) {
  const std::string cgs = cubic_data(1e-3, 2.5);
  BOOST_TEST(any_says(load(cgs).warnings, R"(units = "cgs")"));
  BOOST_TEST(any_says(load(cgs).notes, "SI is assumed"));
  BOOST_TEST(any_says(load(cgs, {}, three_materials()).warnings, R"(units = "cgs")"));
  const Loaded<3> settled = load(cgs, {.file = "", .reading = {"cgs"}});
  BOOST_TEST((settled.warnings.empty() && !any_says(settled.notes, "SI is assumed")));
  BOOST_CHECK_CLOSE(settled.specimen.materials[0].density, 2500, 1e-9);
  BOOST_TEST(any_says(load(open_dump("x y z radius mass", "1 1 1 0.01 1.05e-5\n")).warnings,
                      "density of 2.51 kg/m3"));
  const std::string in_mm = open_dump("x y z radius density", "1 1 1 0.5 2500\n");
  BOOST_TEST(any_says(load(in_mm).warnings, R"(length_unit = "mm")"));
  for (const char* unit : {"mm", "m"}) {
    BOOST_TEST(load(in_mm, {.file = "", .reading = {.length_unit = unit}}).warnings.empty());
  }
  BOOST_TEST(any_says(convert_packing({put("a", cgs), folder / "b", ExportFormat::csv}).warnings,
                      "density of 2.5 kg/m3"));
}

BOOST_AUTO_TEST_CASE(overlaps_across_assumed_sides_name_the_key) {
  const Loaded<3> crystal = load(cubic_data(1.02e-3, 2500));
  BOOST_TEST((crystal.warnings.empty() && any_says(crystal.notes, "27 pairs")));
  const std::string walled = cubic_data(1.02e-3, 2500, 2.9e-3);
  BOOST_TEST(any_says(load(walled).warnings, "`periodic` to [true, true, false]"));
  BOOST_TEST(load(walled, {.file = "", .periodic = {{true, true, false}}}).warnings.empty());
}

BOOST_AUTO_TEST_CASE(a_stored_bed_is_not_wrapped_into_itself) {
  dem::Specimen<2> bed = tests::square_lattice(6);
  bed.cell.periodic[1] = false;
  const LoadSettings<2> closed{.file = folder / results_file_name, .periodic = {{true, true}}};
  save_stage(folder, "fill", "fill", {}, bed);
  BOOST_TEST(load_grains(closed, {}).specimen.cell.fully_periodic());
  bed.cell.edges(1, 1) -= 0.3;
  save_stage(folder, "fill", "fill", {}, bed);
  tests::check_refused([&] { load_grains(closed, {}); }, {"6 pairs", "leave out", "`periodic`"});
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::io
