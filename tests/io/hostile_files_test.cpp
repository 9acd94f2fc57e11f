// Files that are damaged or too large, and what fuzzing found.

#include <bit>
#include <cmath>

#include "io/files/text.hpp"
#include "io/formats/gmsh.hpp"
#include "io/formats/packing_file.hpp"
#include "io/formats/size_tables.hpp"
#include "io/formats/stl.hpp"
#include "io/formats/units.hpp"
#include "tests/postproc/fixtures.hpp"

namespace arenite::io {
namespace {

const std::string ascii_facet =
    "solid a\nfacet normal nan 0 0\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 2.5 "
    "0\nendloop\nendfacet\nendsolid a\n";

std::string binary_facet(std::uint32_t announced, float last = 0) {
  std::string bytes = "solid, though binary";
  bytes.resize(80, ' ');
  const auto append = [&](std::uint32_t word) {
    for (int byte = 0; byte < 4; ++byte) bytes += static_cast<char>(word >> 8 * byte);
  };
  append(announced);
  for (const float value : {0.F, 0.F, 1.F, 0.F, 0.F, 0.F, 1.F, 0.F, 0.F, 0.F, 2.5F, last})
    append(std::bit_cast<std::uint32_t>(value));
  return bytes + "  ";
}

std::string text_repeated(const std::string& text, std::size_t times) {
  std::string all;
  for (std::size_t i = 0; i < times; ++i) all += text;
  return all;
}

}  // namespace

struct SmallMachine : tests::Scratch {
  SmallMachine() { set_memory_for_reading(2e7); }
  ~SmallMachine() { set_memory_for_reading(HUGE_VAL); }
};

BOOST_FIXTURE_TEST_SUITE(hostile_files, SmallMachine)

BOOST_AUTO_TEST_CASE(stl_files_are_whole_or_refused) {
  std::string wide = "\xFF\xFE";
  for (const char letter : ascii_facet) wide += {letter, '\0'};
  for (const std::string& bytes : {ascii_facet, wide, binary_facet(1), binary_facet(1) + "\r\n"}) {
    const auto facets = read_stl(put("a.stl", bytes));
    BOOST_TEST((facets.size() == 1 && facets[0][2] == dem::Vector<3>(0, 2.5, 0)));
  }
  for (const std::string& whole :
       {ascii_facet.substr(0, ascii_facet.size() - 3), binary_facet(1)}) {
    for (std::size_t length = 0; length < whole.size(); ++length) {
      tests::check_refused([&] { parse_stl(whole.substr(0, length), "a.stl"); }, {"a.stl"});
    }
  }
  tests::check_refused([] { parse_stl(binary_facet(0xFFFFFFFF), ""); }, {"4294967295 facets"});
  tests::check_refused([] { parse_stl(binary_facet(1, NAN), ""); }, {"facet 1", "finite"});
}

BOOST_AUTO_TEST_CASE(large_files_are_refused_unread) {
  const auto file = put("hollow", "");
  std::filesystem::resize_file(file, table_file_limit.bytes + 1);
  tests::check_refused([&] { TextTable::read(file); }, {"hollow", "over 1 GiB"});
  tests::check_refused([&] { read_text(file); }, {"hollow", "memory"});
  tests::check_refused([&] { read_stl(file); }, {"hollow", "memory"});
  tests::check_refused([&] { read_text(put("a.xlsx", "PK\x03\x04")); }, {"save the sheet as CSV"});
}

BOOST_AUTO_TEST_CASE(short_rows_do_not_outgrow_the_memory) {
  const std::string rows = text_repeated("1 1 1 1\n", 100000);
  const std::string dump =
      "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n9e15\nITEM: ATOMS x y z radius\n";
  for (const std::string& head :
       {dump, std::string("x y z r\n"), std::string("title\n9e15 atoms\nAtoms\n")}) {
    tests::check_refused([&] { parse_packing(head + rows, "a", {}); }, {"memory"});
  }
  tests::check_refused([&] { parse_packing(dump + "1 1 1 1\n", "a", {}); }, {"only 1 of"});
  tests::check_refused([&] { parse_gmsh("$MeshFormat\n2.2 0 8\n" + rows, "a"); }, {"memory"});
  const std::string line(longest_line_bytes + 1, '1');
  tests::check_refused([&] { parse_packing(line, "a", {}); }, {"a:1:", "1 MiB"});
  tests::check_refused([&] { TextTable(line, "a"); }, {"a:1:", "1 MiB"});
}

BOOST_AUTO_TEST_CASE(a_mesh_cannot_multiply_its_names) {
  const std::string head = "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n";
  tests::check_refused(
      [&] { parse_gmsh(head + "$Entities\n1 0 0 0\n1 0 0 0 101" + text_repeated(" 1", 101), "a"); },
      {"100 groups"});
  tests::check_refused(
      [&] { parse_gmsh(head + "$PhysicalNames\n1\n2 1 " + std::string(300, 'n'), "a"); }, {"256"});
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::io
