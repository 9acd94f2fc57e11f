#include "io/formats/gmsh.hpp"

#include <algorithm>
#include <bit>

#include "tests/postproc/fixtures.hpp"

namespace arenite::io {
BOOST_AUTO_TEST_SUITE(gmsh)

BOOST_AUTO_TEST_CASE(gmshs_own_files_are_one_mesh_in_every_format) {
  for (const std::string format : {"22-text", "22-binary", "41-text", "41-binary"}) {
    const GmshFile mesh = read_gmsh(tests::data_file("layers-" + format + ".msh"));
    BOOST_TEST_REQUIRE(mesh.nodes.size() == 15U);
    std::vector<std::string> groups;
    double area = 0;
    for (const GmshElement& element : mesh.elements) {
      groups.push_back(element.groups.at(0));
      for (const auto& [a, b, middle] : element.edges) {
        const auto &from = mesh.nodes[a], &to = mesh.nodes[b];
        BOOST_CHECK_SMALL(from[1] + to[1] - 2 * mesh.nodes[middle][1], 1e-9);
        if (element.dimension == 2) area += (from[0] * to[1] - from[1] * to[0]) / 2;
      }
    }
    // The formats list the elements in different orders.
    std::ranges::sort(groups);
    const std::vector<std::string> names = {"$deck",      "9",          "corner",
                                            "layer  #2 ", "layer  #2 ", "layer #1"};
    BOOST_TEST(groups == names, boost::test_tools::per_element());
    BOOST_CHECK_CLOSE(area, 2, 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(a_binary_file_that_is_cut_anywhere_is_refused) {
  for (const char* name : {"layers-22-binary.msh", "layers-41-binary.msh"}) {
    const std::string bytes = tests::bytes_of(tests::data_file(name));
    for (std::size_t size = 0; size < bytes.rfind("$EndElements"); ++size) {
      tests::check_refused([&] { parse_gmsh(bytes.substr(0, size), "cut.msh"); }, {"cut.msh"});
    }
  }
}

BOOST_AUTO_TEST_CASE(other_byte_orders_widths_and_sections_are_read) {
  std::string bytes = "$MeshFormat\n4.1 1 4\n";
  const auto pack = [&](std::initializer_list<std::uint64_t> values, int width = 4) {
    for (const std::uint64_t value : values) {
      for (int i = width; i-- > 0;) bytes += static_cast<char>(value >> 8 * i);
    }
  };
  pack({1});
  bytes += "\n$EndMeshFormat\n$Own\n\n$Nodes\n\n$EndOwn\n$Entities\n";
  pack({0, 1, 0, 0, 7});
  pack({0, 0, 0, 0, 0, 0}, 8);
  pack({1, 3, 0});
  bytes += "\n$EndEntities\n$Nodes\n";
  pack({1, 2, 10, 20, 1, 7, 0, 2, 10, 20});
  pack({0, 0, 0, 0, std::bit_cast<std::uint64_t>(2.5), 0}, 8);
  bytes += "\n$EndNodes\n$Elements\n";
  pack({1, 1, 1, 1, 1, 7, 1, 1, 1, 20, 10});
  bytes += "\n$EndElements\n$PhysicalNames\n1\n1 3 \"B\xF6schung\"\n$EndPhysicalNames\n";
  const GmshFile mesh = parse_gmsh(bytes, "a");
  BOOST_TEST(mesh.nodes.at(mesh.elements.at(0).corners.at(0))[1] == 2.5);
  BOOST_TEST(mesh.elements[0].groups.at(0) == "B\xC3\xB6schung");
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace arenite::io
